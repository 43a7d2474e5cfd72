"""How cost grows: with replicates, with length, and with height."""

import tempfile
from pathlib import Path

from benchmarks.measure import CONFIGS, SETTING1, command, ratios, show

ROUNDS = 3
SMALL_GRID = (
    "domain={width: 6, height: 4, margin: 1, step: 0.05}",
    "intensity=1",
    "record.front_rows=null",
)


def settings(*pairs: str) -> list[str]:
    return [word for pair in pairs for word in ("--set", pair)]


def compare(label: str, small: list[tuple[float, float]], large: list[tuple[float, float]]) -> None:
    (small_time, small_memory), (large_time, large_memory) = (
        map(list, zip(*each, strict=True)) for each in (small, large)
    )
    show(f"{label}: time", ratios(large_time, small_time), target="about 10 at most")
    show(f"  memory, from {min(small_memory):.0f} MB", ratios(large_memory, small_memory))


def replicates(scratch: Path) -> None:
    for factor in (1, 10):
        for number, count in ((1, 1616), (2, 368), (3, 368)):
            options = settings(*SMALL_GRID, f"replicates={count * factor}")
            command(
                "simulate",
                CONFIGS / f"setting{number}.yaml",
                "--out",
                scratch / f"x{factor}",
                *options,
            )
    for verb in ("status", "aggregate"):
        pairs = [[command(verb, scratch / name) for name in ("x1", "x10")] for _ in range(ROUNDS)]
        compare(f"{verb}, 56,640 replicates over 5,664", *map(list, zip(*pairs, strict=True)))


def one_replicate(out: Path, width: int, height: int) -> tuple[float, float]:
    """Periodic, on the paper's lattice, with a record whose size hardly grows."""
    domain = f"domain={{width: {width}, height: {height}, boundary: periodic}}"
    record = (
        f"record={{front_times: {{first: 10}}, front_rows: null, probe_spacing: {width // 60}}}"
    )
    options = settings(domain, record, "intensity=0.8", "replicates=1", "analysis=null")
    return command("simulate", SETTING1, "--out", out, *options)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        replicates(scratch)
        one_replicate(scratch / "warm", 600, 1)
        pairs = [
            [one_replicate(scratch / f"{width}-{turn}", width, 60) for width in (6000, 60_000)]
            for turn in range(ROUNDS)
        ]
        compare("length 60,000 over 6,000", *map(list, zip(*pairs, strict=True)))
        elapsed, memory = one_replicate(scratch / "tall", 60, 5000)
        show(f"a million rows: memory (it took {elapsed:.0f} s)", [memory], "MB", "< 2,000")


if __name__ == "__main__":
    main()
