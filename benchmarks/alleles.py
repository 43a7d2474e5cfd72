"""Time hard and soft selection against a plain replicate, and at ten times the length."""

from typing import Any

from benchmarks.measure import ratios, show, stored_seconds
from benchmarks.sites import peak_megabytes
from slfvrun import load_config
from slfvrun.config.case import Case

ROUNDS = 5
LENGTH, HEIGHT = 1500, 300  # in events
TARGETS = {"hard": 10, "soft": 6}


def config_of(length: int, selection: str | None = None) -> dict[str, Any]:
    """Return a run in which the first allele mutates to a weaker one, or else a plain run."""
    domain = {"width": length, "height": HEIGHT, "margin": 1, "step": 0, "boundary": "periodic"}
    config = {"seed": 1, "replicates": 1, "domain": domain, "intensity": 1}
    config["shapes"] = {"kind": "square", "a": 1}
    if selection:
        config["alleles"] = {"wild": {"fitness": 1}, "weak": {"fitness": 0.83}}
        config["mutations"] = [{"from": "wild", "to": "weak", "probability": 0.001}]
    return config | {"selection": selection}


def case_of(*arguments: Any) -> Case:
    return load_config(config_of(*arguments)).cases[0]


def main() -> None:
    for selection, target in TARGETS.items():
        for compiled in (case_of(50), case_of(50, selection)):
            stored_seconds(compiled, 1)
        cases = case_of(LENGTH), case_of(LENGTH, selection), case_of(10 * LENGTH, selection)
        rounds = [list(map(stored_seconds, cases, (8, 4, 1))) for _ in range(ROUNDS)]
        plain, short, long = map(list, zip(*rounds, strict=True))
        show(
            f"{selection} selection over plain", ratios(short, plain), target=f"≤ {target}, goal 3"
        )
        show("  time at ten times the length", ratios(long, short), target="about 10")
        less, more = (peak_megabytes(config_of(k * LENGTH, selection)) for k in (1, 10))
        show(f"  memory likewise, from {less:.0f} MB", [more / less], target="about 1")


if __name__ == "__main__":
    main()
