"""Time stored replicates on one core, against the plain scheme and against each other."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from benchmarks import baseline
from benchmarks.measure import case_of, ratios, show, stored_seconds
from slfvrun.config.case import Case

ROUNDS = 7

CONTINUUM = {"domain.step": 0}
DISCS = {"kind": "ellipses", "sizes": [{"width": 0.2, "height": 0.2}]}
LAWS = {
    "n = 7": {"kind": "rare_extreme", "a": 0.2, "n": 7},
    "Mixture 1": {"kind": "mixture", "a": 0.2, "weights": [1, 2, 3, 4, 5, 6, 7]},
    "discs": DISCS,
    "uniform sides": {"kind": "uniform", "width": [0.1, 0.3], "height": [0.1, 0.3]},
}


def squares_with_rare_event(width: float, height: float, weight: float) -> dict[str, Any]:
    common, rare = {"width": 0.2, "height": 0.2}, {"width": width, "height": height}
    return {"kind": "rectangles", "sizes": [common, {**rare, "weight": weight}]}


RARE_LAWS = {
    "one in 10⁹ of side 20": (squares_with_rare_event(20, 20, 1e-9), "< 1.5"),
    "one in 10⁹ that is 0.02 × 30": (squares_with_rare_event(0.02, 30, 1e-9), "< 1.3"),
    "one in 10⁵ of side 4": (squares_with_rare_event(4, 4, 1e-5), "< 2"),
    "one in 10⁶ that is 20 high": (squares_with_rare_event(0.2, 20, 1e-6), "< 2"),
    "one in 10⁶ that is 20 wide": (squares_with_rare_event(20, 0.2, 1e-6), "< 2"),
    "a power law up to 10": (
        {"kind": "power_law", "exponent": 5, "width": [0.2, 10], "aspect": 1},
        "< 2",
    ),
}
# The same box for all of them, with room for the largest.
WIDE_MARGIN = {"domain.margin": 15, "intensity": 1, "record": None}


@dataclass(frozen=True)
class TimeRatio:
    """The time of one case divided by that of another, both given by their names."""

    label: str
    numerator: str
    denominator: str
    target: str = ""
    work_ratio: float = 1  # how many times as much work the numerator does

    def show(self, times: dict[str, list[float]]) -> None:
        """Print the ratio, given each case's time in every round."""
        measured = ratios(times[self.numerator], times[self.denominator])
        show(self.label, [ratio / self.work_ratio for ratio in measured], target=self.target)


def setting1(*overrides: dict[str, Any]) -> Case:
    """Return the paper's Setting 1, with some of its keys changed."""
    return case_of("setting1", 0, {key: value for keys in overrides for key, value in keys.items()})


def cases_and_comparisons() -> tuple[dict[str, Case], list[TimeRatio]]:
    cases = {"lattice": setting1(), "continuum": setting1(CONTINUUM)}
    comparisons = [TimeRatio("continuum over lattice, Setting 1", "continuum", "lattice", "≤ 1")]
    for name, shapes in LAWS.items():
        cases[name] = setting1({"shapes": shapes})
        cases[f"{name}, continuum"] = setting1({"shapes": shapes}, CONTINUUM)
        comparisons.append(TimeRatio(f"  {name}", f"{name}, continuum", name, "≤ 2"))
    comparisons += [TimeRatio(f"{name} over Setting 1, lattice", name, "lattice") for name in LAWS]

    tall = {"domain.height": 657.6, "theta": 36_000, "record.front_rows": [901, 131_520]}
    for engine, step in (("lattice", {}), ("continuum", CONTINUUM)):
        for label, keys, target, factor in (
            ("10 × the height, for each event", tall, "≤ 1.5", 10),
            ("types", {"record.types": True}, "< 15", 1),
            ("1,000 samples", {"record.ancestry.samples": 1000}, "< 15", 1),
        ):
            cases[f"{label}, {engine}"] = setting1(keys, step)
            comparisons.append(
                TimeRatio(f"{label}, {engine}", f"{label}, {engine}", engine, target, factor)
            )

    for engine, step in (("step 0.01", 0.01), ("continuum", 0)):
        cases[f"plain, {engine}"] = setting1(WIDE_MARGIN, {"domain.step": step})
        for name, (shapes, target) in RARE_LAWS.items():
            label = f"{name}, {engine}"
            cases[label] = setting1(WIDE_MARGIN, {"domain.step": step, "shapes": shapes})
            comparisons.append(TimeRatio(label, label, f"plain, {engine}", target))
        discs, label = f"plain discs, {engine}", f"discs, and one in 10⁹ that is thin, {engine}"
        needles = squares_with_rare_event(0.02, 30, 1e-9) | {"kind": "ellipses"}
        for name, shapes in ((discs, DISCS), (label, needles)):
            cases[name] = setting1(WIDE_MARGIN, {"domain.step": step, "shapes": shapes})
        comparisons.append(TimeRatio(label, label, discs, "< 1.3"))
    return cases, comparisons


def same_area(side: float) -> tuple[Case, Case]:
    """Return growth from a point and from a half-plane, each over about the area side²."""
    time = side / 0.0128  # at the speed of squares
    shared = {"intensity": 1, "record": None, "analysis": None}
    box = {"width": 1.2 * side, "height": side, "margin": 1, "step": 0, "boundary": "periodic"}
    flat = setting1(shared, {"domain": box, "stop": {"time": time}})
    radius = side / math.sqrt(math.pi)
    plane = {"radius": round(radius), "step": 0}
    stop = {"time": round(time / math.sqrt(math.pi))}
    return setting1(shared, {"start": "point", "domain": plane, "stop": stop}), flat


def main() -> None:
    cases, comparisons = cases_and_comparisons()
    for side in (64, 320):
        cases[f"radial {side}"], cases[f"flat {side}"] = same_area(side)
        label = f"from a point over flat, {side / 0.2:,.0f}² events"
        comparisons.append(TimeRatio(label, f"radial {side}", f"flat {side}", "≤ 1.5"))
    counts = {}
    for name, case in cases.items():
        stored_seconds(case, 1)  # compiles
        counts[name] = max(round(0.25 / stored_seconds(case, 1)), 1)
    counts["lattice"] = counts["continuum"] = 30
    times = defaultdict(list)
    for _ in range(ROUNDS):
        times["baseline"].append(baseline.estimate_seconds())
        for name, case in cases.items():
            times[name].append(stored_seconds(case, counts[name]))

    show("plain scheme, a Setting 1 replicate", times["baseline"], "s")
    for engine in ("lattice", "continuum"):
        show(f"stored Setting 1 replicate, {engine}", [1e3 * time for time in times[engine]], "ms")
    show("speed-up on the lattice", ratios(times["baseline"], times["lattice"]), target="2,000")
    for comparison in comparisons:
        comparison.show(times)


if __name__ == "__main__":
    main()
