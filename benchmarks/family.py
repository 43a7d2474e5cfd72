"""Time and size the other dimensions and the centre rule, against the plane and contact."""

import math
import tempfile
from collections import defaultdict
from typing import Any

from benchmarks.kernel import TimeRatio
from benchmarks.measure import (
    CONFIGS,
    Usage,
    case_of,
    measure_command,
    set_flags,
    show,
    stored_seconds,
)
from benchmarks.scale import compare
from slfvrun.config.case import Case
from slfvrun.engine.plane.engine import CONTINUUM
from slfvrun.engine.plane.kernel.stepping import Kernel
from slfvrun.engine.voxels.spec import spec_of
from slfvrun.engine.voxels.stepping import VoxelKernel

ROUNDS = 5

LAWS = {
    "squares": {"kind": "square", "a": 1},
    "discs": {"kind": "ellipses", "sizes": [{"width": 1, "height": 1}]},
    "n = 7": {"kind": "rare_extreme", "a": 1, "n": 7},
}


def case_in_box(law: str, *sides: float, rule: str = "contact") -> Case:
    """Return a case in a periodic box with two or three sides, which records the defaults."""
    domain: dict[str, Any] = dict(zip(("width", "height", "depth"), sides, strict=False))
    domain["margin"] = 3.5 if law == "n = 7" else 0.5
    keys = {"dimension": len(sides), "rule": rule, "domain": domain, "shapes": LAWS[law]}
    return case_of("cubes", 0, keys | {"record": None})


def fired_events(case: Case) -> int:
    """Return how many of the events that the engine draws in one replicate fire."""
    simulation, stream, count = case.simulation, case.simulation.stream(1, 0), 0
    if simulation.model.dimension == 2:
        plane = Kernel(simulation, CONTINUUM.spec_of(simulation.model), stream, logged=True)
        while not plane.stopped:
            plane.step()
            count += len(plane.fired)
        return count
    space = VoxelKernel(simulation, spec_of(simulation.model), stream, logged=True)
    while not space.stopped:
        space.step()
        count += int(space.events["fired"].sum())
    return count


def cases_and_comparisons() -> tuple[dict[str, Case], list[TimeRatio]]:
    cases = {"plane": case_in_box("squares", 1600, 2048)}
    cases |= {law: case_in_box(law, 200, 128, 128) for law in LAWS}
    comparisons = [
        TimeRatio("cubes over as many squares", "squares", "plane", "≤ 5, and best ≤ 3"),
        TimeRatio("balls over cubes", "discs", "squares", "≤ 3"),
        TimeRatio("n = 7 over cubes", "n = 7", "squares", "≤ 3"),
    ]
    for sides in ((600, 600), (60, 48, 48)):
        for law in LAWS:
            contact, centre = (f"{law}, {len(sides)}, {rule}" for rule in ("contact", "centre"))
            # The centre rule acts as contact does with half the lengths.
            cases[contact] = case_in_box(law, *sides)
            cases[centre] = case_in_box(law, *(side / 2 for side in sides), rule="centre")
            work = fired_events(cases[centre]) / fired_events(cases[contact])
            label = f"centre over contact, by event: {law}, dimension {len(sides)}"
            comparisons.append(TimeRatio(label, centre, contact, "≤ 1.5", work))
    return cases, comparisons


def compare_times() -> None:
    cases, comparisons = cases_and_comparisons()
    counts = {}
    for name, case in cases.items():
        stored_seconds(case, 1)  # compiles
        counts[name] = math.ceil(0.5 / stored_seconds(case, 1))
    times = defaultdict(list)
    for _ in range(ROUNDS):
        for name, case in cases.items():
            times[name].append(stored_seconds(case, counts[name]))
    show("stored replicate of 200 × 128 × 128 cubes", times["squares"], "s")
    for comparison in comparisons:
        comparison.show(times)


def cubes_in(width: int, side: int) -> Usage:
    """Return the usage of one replicate of cubes that records the defaults."""
    domain = f"domain={{width: {width}, height: {side}, depth: {side}}}"
    with tempfile.TemporaryDirectory() as folder:
        flags = set_flags(domain, "replicates=1", "record=null")
        return measure_command("simulate", CONFIGS / "cubes.yaml", "--out", folder, *flags)


def compare_sizes() -> None:
    pairs = []
    for _ in range(3):
        start_up = cubes_in(1, 2).seconds
        usages = (cubes_in(width, 64) for width in (1000, 10_000))
        pairs.append([Usage(usage.seconds - start_up, usage.megabytes) for usage in usages])
    compare("cubes, length 10,000 over 1,000", pairs, "≤ 11", "1")
    seconds, megabytes = cubes_in(50, 1024)
    show(f"a front of 1,024² cubes: memory (it took {seconds:.0f} s)", [megabytes], "MB", "< 2,000")


if __name__ == "__main__":
    compare_times()
    compare_sizes()
