"""Benchmarks of how cost grows with the replicates, and with the domain's length and height."""

import tempfile
from pathlib import Path

from benchmarks.measure import (
    CONFIGS,
    SETTING1,
    Usage,
    case_of,
    measure_command,
    set_flags,
    show,
    stored_seconds,
)

ROUNDS = 3
SMALL_GRID = (
    "domain={width: 6, height: 4, margin: 1, step: 0.05}",
    "intensity=1",
    "record.front_rows=null",
)


def compare(
    label: str, pairs: list[list[Usage]], time_target: str, memory_target: str = ""
) -> None:
    """Show the ratios of time and of memory in pairs of runs, each with the smaller run first."""
    times = [large.seconds / small.seconds for small, large in pairs]
    show(f"{label}: time", times, target=time_target)
    memory = [large.megabytes / small.megabytes for small, large in pairs]
    show(f"  memory, from {pairs[0][0].megabytes:.0f} MB", memory, target=memory_target)


def scale_replicates(scratch: Path) -> None:
    """Compare `status` and `aggregate` on two studies, one ten times as large as the other."""
    for factor in (1, 10):
        for number, count in ((1, 1616), (2, 368), (3, 368)):
            options = set_flags(*SMALL_GRID, f"replicates={count * factor}")
            measure_command(
                "simulate",
                CONFIGS / f"setting{number}.yaml",
                "--out",
                scratch / f"x{factor}",
                *options,
            )
    for verb in ("status", "aggregate"):
        pairs = [
            [measure_command(verb, scratch / name) for name in ("x1", "x10")] for _ in range(ROUNDS)
        ]
        compare(f"{verb}, 56,640 replicates over 5,664", pairs, "≤ 10")


def one_replicate(out: Path, *keys: str) -> Usage:
    """Return the usage of one replicate that records little, less the time of an empty run."""
    record = "record={front_times: {first: 10}, front_rows: null}"
    options = set_flags(record, "intensity=0.8", "replicates=1", "analysis=null", *keys)
    with tempfile.TemporaryDirectory(dir=out) as folder:
        start_up = measure_command(
            "simulate", SETTING1, "--out", f"{folder}/a", *options, *set_flags("stop={time: 1}")
        ).seconds
        elapsed, memory = measure_command("simulate", SETTING1, "--out", f"{folder}/b", *options)
    return Usage(elapsed - start_up, memory)


def strip(width: int, height: int, step: float) -> list[str]:
    """Return the settings of a periodic box with 60 probes."""
    domain = f"domain={{width: {width}, height: {height}, step: {step}, boundary: periodic}}"
    return [domain, f"record.probe_spacing={width // 60}"]


def scale_length(scratch: Path) -> None:
    """Compare runs that differ tenfold in length, in each engine, with and without genetics."""
    for engine, step in (("lattice", 0.005), ("continuum", 0)):
        pairs = [
            [one_replicate(scratch, *strip(width, 60, step)) for width in (3000, 30_000)]
            for _ in range(ROUNDS)
        ]
        compare(f"length 30,000 over 3,000, {engine}", pairs, "≤ 11", "1")
        for label, key in (("types", "record.types"), ("samples", "record.ancestry.samples")):
            overrides = {key: True if label == "types" else 1000, "domain.step": step}
            overrides["intensity"] = "3600/4408.96"  # that of Setting 1
            short, long = (
                case_of("setting1", 0, {**overrides, "domain.width": width}) for width in (60, 600)
            )
            stored_seconds(short, 1)
            times = [stored_seconds(long, 1) / stored_seconds(short, 4) for _ in range(ROUNDS)]
            show(f"10 × Setting 1's length with {label}, {engine}: time", times, target="≤ 12")
            options = set_flags("replicates=1", *(f"{k}={v}" for k, v in overrides.items()))
            short_memory, long_memory = (
                measure_command(
                    "simulate",
                    SETTING1,
                    "--out",
                    tempfile.mkdtemp(dir=scratch),
                    *options,
                    *set_flags(f"domain.width={width}"),
                ).megabytes
                for width in (60, 600)
            )
            show(
                f"  memory, from {short_memory:.0f} MB",
                [long_memory / short_memory],
                target="< 1.5",
            )


def largest_domains(scratch: Path) -> None:
    """Measure the memory of a very high box, and of very large colonies."""
    elapsed, memory = one_replicate(scratch, *strip(60, 5000, 0.005))
    show(f"a million rows: memory (it took {elapsed:.0f} s)", [memory], "MB", "< 2,000")
    for events in (1000, 10_000):
        plane = f"domain={{radius: {events / 5}, step: 0}}"
        elapsed, memory = one_replicate(scratch, "start=point", plane)
        show(
            f"radius of {events:,} events: memory (it took {elapsed:.1f} s)",
            [memory],
            "MB",
            "< 1,000",
        )


def many_sample_times(scratch: Path) -> None:
    """Measure the memory that the analysis of very long curves takes."""
    domain = "domain={width: 60, height: 20, step: 0}"
    record = "record={front_interval: 0.005, front_rows: null}"
    options = set_flags(domain, record, "intensity=1", "replicates=8", "stop={time: 500}")
    measure_command("simulate", SETTING1, "--out", scratch / "times", *options)
    elapsed, memory = measure_command("aggregate", scratch / "times")
    show(f"aggregate of 100,000 times: memory (it took {elapsed:.0f} s)", [memory], "MB", "< 500")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        scale_replicates(scratch)
        one_replicate(scratch, *strip(600, 1, 0.005))  # compiles
        scale_length(scratch)
        largest_domains(scratch)
        many_sample_times(scratch)


if __name__ == "__main__":
    main()
