"""The study in docs/selection.md. Run `make selection`, or `python -m studies.selection FOLDER`.

All events are discs of diameter 1, at the intensity 1, in a periodic box.
"""

import math
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import sem

import slfvrun
from slfvrun.plotting.style import GREY, figure_style
from studies.common import discs, simulated, write_findings

LOAD_STEP = 0.02  # the share of its fitness that each mutation costs
LADDER = 50


def strip(width: float, height: float, time: float) -> dict[str, Any]:
    domain = {"width": math.ceil(width), "height": math.ceil(height), "margin": 1, "step": 0}
    return {"domain": domain | {"boundary": "periodic"}, "stop": {"time": time}, **discs(1)}


def mutant(advantage: float, half_width: float) -> dict[str, Any]:
    founders = {"y": [-half_width, half_width]}
    return {"wild": {"fitness": 1}, "fit": {"fitness": 1 + advantage, "founders": founders}}


def textbook_slope(advantage: Any) -> Any:
    return np.sqrt(advantage * (2 + advantage))


def sector_slope(out: Path, advantage: float, time: float, replicates: int) -> pd.Series:
    """Return tan φ, from how a sector widens while the wild front goes the second half of its way.

    The sector starts so wide that it is all but never lost.
    """
    half_width = 10 + time / 10
    height = 2.4 * (half_width + textbook_slope(advantage) * time) + 12 * time ** (2 / 3)
    config = strip(1.2 * (1 + advantage) * time + 20, height, time)
    config |= {"replicates": replicates, "alleles": mutant(advantage, half_width)}
    config["record"] = {"front_interval": time / 2, "profile_spacing": 1}
    case = slfvrun.read_case(simulated(out, f"sector_{advantage}_{time}", config, "all"))

    widening = np.diff(case.allele_counts[..., 1]).ravel() / 2
    far_rows = np.roll(case.profiles, 10, axis=-1)[..., :20]  # those opposite the sector
    advance = np.diff(far_rows.mean(axis=-1)).ravel()
    slope = widening.mean() / advance.mean()
    found = {"slope": slope, "slope_se": sem(widening - slope * advance) / advance.mean()}
    found |= {
        "textbook": textbook_slope(advantage),
        "lost": np.sum(case.allele_counts[:, 1, 1] == 0),
    }
    return pd.Series({"s": advantage, "time": time, **found})


def surfing(out: Path, advantages: Sequence[float], replicates: int = 1000) -> pd.DataFrame:
    """Return the chance that a mutant on one event's width of the start is on a later front."""
    config = strip(160, 60, 100) | {"replicates": replicates, "alleles": mutant(0, 0.5)}
    config["record"] = {"front_interval": 25}
    fitnesses = [1 + advantage for advantage in advantages]
    config["sweep"] = {"selection": ["hard", "soft"], "alleles.fit.fitness": fitnesses}
    summary = slfvrun.aggregate(simulated(out, "surfing", config))["summary"]
    summary["s"] = summary["alleles.fit.fitness"] - 1
    return summary.filter(regex="^(selection|s|surfing_fit.*)$")


def load(
    out: Path, probabilities: Sequence[float], time: float = 800, replicates: int = 40
) -> pd.DataFrame:
    """Return the front's mean fitness and speed in time, as mutations take it down a ladder."""
    alleles = {f"m{k}": {"fitness": round((1 - LOAD_STEP) ** k, 6)} for k in range(LADDER)}
    steps = [{"from": f"m{k}", "to": f"m{k + 1}"} for k in range(LADDER - 1)]
    config = strip(1.2 * time + 20, 100, time) | {"replicates": replicates, "alleles": alleles}
    config["record"] = {"front_interval": time / 8}
    config["cases"] = {
        f"{each}": {"mutations": [step | {"probability": each} for step in steps]}
        for each in probabilities
    }
    table = slfvrun.aggregate(simulated(out, "load", config))["fitness"]
    return table.assign(probability=table.case.astype(float)).drop(columns=["experiment", "case"])


def figure_of(slopes: pd.DataFrame, chances: pd.DataFrame, speeds: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(10.5, 3.3), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    for time, rows in slopes.groupby("time"):
        left.errorbar(rows.s, rows.slope, rows.slope_se, fmt="o-", label=f"to t = {time:g}")
    advantages = np.linspace(0, slopes.s.max())
    left.plot(advantages, textbook_slope(advantages), "--", color=GREY, label="√(s(2 + s))")
    left.set(xlabel="advantage s", ylabel="tan φ")
    for selection, rows in chances.groupby("selection"):
        bars = rows.surfing_fit - rows.surfing_fit_low, rows.surfing_fit_high - rows.surfing_fit
        middle.errorbar(rows.s, rows.surfing_fit, bars, fmt="o-", label=selection)
    middle.set(xlabel="advantage s", ylabel="chance of surfing, with its 95% interval")
    for probability, rows in speeds.groupby("probability"):
        values = rows.t, rows.front_speed, rows.front_speed_se
        right.errorbar(*values, fmt="o-", label=f"U = {probability:g}")
    right.set(xlabel="t", ylabel="the front's speed", ylim=(0, None))
    for axes in (left, middle, right):
        axes.legend()
    return figure


def sector_slopes(out: Path, advantages: Sequence[float], runs: Mapping[int, int]) -> pd.DataFrame:
    """Return `sector_slope` for each advantage, given the replicates for each duration."""
    return pd.DataFrame(sector_slope(out, s, *run) for s in advantages for run in runs.items())


def main(out: Path) -> None:
    tables = {
        "sectors": sector_slopes(out, [0.03, 0.1, 0.3], {30: 600, 100: 300, 300: 60, 1000: 16}),
        "surfing": surfing(out, [-0.05, 0, 0.05, 0.1, 0.2, 0.4]),
        "load": load(out, [0, 0.003, 0.01, 0.03]),
    }
    with figure_style():
        write_findings(out, "selection", tables, figure_of(*tables.values()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
