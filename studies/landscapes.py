"""The study in docs/landscapes.md. Run `make landscapes`, or `python -m studies.landscapes FOLDER`.

All events are discs. One of diameter d falls at the intensity 1/d³, which keeps the speed the same.
"""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import skfmm
from matplotlib.figure import Figure
from scipy.stats import sem

import slfvrun
from slfvrun.plotting.style import GREY, figure_style
from studies.common import discs, simulated, write_findings

SLOW = 0.5  # the quality beyond the boundary, for Snell's law


def plain_speed(out: Path, replicates: int = 100) -> pd.Series:
    """Return the speed at infinite time where the quality is 1, and its error."""
    box = {"width": 1000, "height": 1000, "margin": 1, "step": 0, "boundary": "periodic"}
    folder = simulated(out, "plain", {"replicates": replicates, "domain": box, **discs(1)})
    return slfvrun.aggregate(folder)["summary"].loc[0, ["speed_limit", "speed_limit_se"]]


def least_times(patches: list, x: np.ndarray, y: np.ndarray, refinement: int = 40) -> np.ndarray:
    """Return the least time from x ≤ 0 to each point of a grid, at a speed equal to the quality.

    It is NaN in an obstacle. The fast marching uses a grid that is `refinement` times as fine.
    """
    fine_x, fine_y = np.meshgrid(
        *(np.linspace(each[0], each[-1], refinement * (len(each) - 1) + 1) for each in (x, y))
    )
    quality = np.ones_like(fine_x)
    for patch in patches:
        is_inside = np.hypot(fine_x - patch["x"], fine_y - patch["y"]) <= patch["radius"]
        quality[is_inside] = patch["quality"]
    start = np.ma.array(fine_x, mask=quality == 0)
    times = skfmm.travel_time(start, quality, dx=float(x[1] - x[0]) / refinement)
    return np.ma.filled(times, np.nan)[::refinement, ::refinement]


def delays(
    out: Path, speed: float, diameters: Sequence[float], replicates: int = 100
) -> pd.DataFrame:
    """Return by what share of the least time the front is late in the valley, beyond x = 20."""
    valley = slfvrun.load_config("valley").cases[0].config
    config = {key: valley[key] for key in ("domain", "habitat", "stop")}
    config |= {"replicates": replicates, "record": {"arrival": {"spacing": 2}}}
    config["domain"] |= {"margin": 2}  # so the grid ends on the box's sides
    cases = {f"d={diameter}": discs(diameter) for diameter in diameters}
    folder, rows, least = simulated(out, "shrinking", config | {"cases": cases}), [], None
    for diameter, name in zip(diameters, cases, strict=True):
        case = slfvrun.read_case(folder, name)
        x, y = case.arrival_x, case.arrival_y
        if least is None:
            least = least_times(valley["habitat"]["patches"], x, y) / speed
        is_compared = ~np.isnan(least) & (x >= 20)
        late = case.arrival_time[:, is_compared] / least[is_compared] - 1
        by_replicate, by_point = late.mean(axis=1), late.mean(axis=0)
        rows.append((diameter, late.mean(), sem(by_replicate), by_point.min(), by_point.max()))
    return pd.DataFrame(rows, columns=["diameter", "delay", "delay_se", "least", "most"])


def snells_angle(incidence: Any) -> Any:
    return np.degrees(np.arcsin(SLOW * np.sin(np.radians(incidence))))


def refraction(out: Path, diameter: float, incidence: float, replicates: int = 100) -> pd.Series:
    """Return the angle in degrees at which a flat front leaves a slanted boundary, and Snell's.

    Angles are from the boundary's normal. The boundary passes through (120, 0), and the front's
    direction is that of a plane fitted to the arrival times in a disc 40 beyond that point.
    """
    tilt = np.radians(incidence)
    x, y = np.meshgrid(np.arange(-0.95, 201, 0.1), np.arange(100.95, -101, -0.1))
    is_beyond = (x - 120) * np.cos(tilt) + y * np.sin(tilt) > 0
    config = {"replicates": replicates, "habitat": {"map": np.where(is_beyond, SLOW, 1)}}
    config["domain"] = {"width": 200, "height": 200, "margin": 1, "step": 0}
    config |= {"stop": {"time": 300}, "record": {"arrival": {"spacing": 2}}, **discs(diameter)}
    case = slfvrun.read_case(simulated(out, f"snell_{incidence}_{diameter}", config))

    x, y = np.meshgrid(case.arrival_x - 120 - 40 * np.cos(tilt), case.arrival_y - 40 * np.sin(tilt))
    is_fitted = np.hypot(x, y) <= 20
    terms = np.column_stack([x[is_fitted], y[is_fitted], np.ones(is_fitted.sum())])
    along_x, along_y, _ = np.linalg.lstsq(terms, case.arrival_time[:, is_fitted].T, rcond=None)[0]
    angles = np.degrees(tilt - np.arctan2(along_y, along_x))
    found = {"angle": angles.mean(), "angle_se": sem(angles), "snell": snells_angle(incidence)}
    return pd.Series({"diameter": diameter, "incidence": incidence, **found})


def diversity(out: Path, radii: Sequence[float], replicates: int = 1000) -> pd.DataFrame:
    """Return the chance that two samples have different founders, beyond an obstacle at x = 100."""
    ranges = {"wake": [-40, 40], "one side": [0, 40], "axis": [-5, 5], "flank": [60, 140]}
    sites = {name: {"x": [150, 160], "y": y, "samples": 40} for name, y in ranges.items()}
    box = {"width": 220, "height": 200, "margin": 1, "step": 0, "boundary": "periodic"}
    config = {"replicates": replicates, "domain": box, "record": {"ancestry": {"sites": sites}}}
    lake = {"x": 100, "y": 0, "quality": 0}
    config["cases"] = {
        f"{radius}": {"habitat": {"patches": [lake | {"radius": radius}] if radius else []}}
        for radius in radii
    }
    pairs = slfvrun.aggregate(simulated(out, "obstacle", config | discs(1)))["sites"]
    own = pairs[pairs.site_a == pairs.site_b]
    found = {"heterozygosity": 1 - own.common_founder, "heterozygosity_se": own.common_founder_se}
    return pd.DataFrame({"radius": own.case.astype(float), "site": own.site_a, **found})


def figure_of(late: pd.DataFrame, angles: pd.DataFrame, founders: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(10.5, 3.3), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    left.errorbar(late.diameter, late.delay, late.delay_se, fmt="o")
    guide = late.delay.iloc[-1] * (late.diameter / late.diameter.iloc[-1]) ** (2 / 3)
    left.loglog(late.diameter, guide, "--", color=GREY, label="slope 2/3")
    left.minorticks_off()
    left.set_xticks(late.diameter, [f"{diameter:g}" for diameter in late.diameter])
    left.set_yticks([0.02, 0.05, 0.1, 0.2], ["2%", "5%", "10%", "20%"])
    left.set(xlabel="diameter of an event", ylabel="delay, as a share of the least time")
    for diameter, rows in angles.groupby("diameter"):
        values = rows.incidence, rows.angle, rows.angle_se
        middle.errorbar(*values, fmt="o", markersize=3, label=f"d = {diameter:g}")
    incidence = np.linspace(0, 65)
    middle.plot(incidence, snells_angle(incidence), "--", color=GREY, label="Snell's law")
    middle.set(xlabel="angle of incidence (°)", ylabel="angle of refraction (°)")
    for site, rows in founders.groupby("site", sort=False):
        values = rows.radius, rows.heterozygosity, rows.heterozygosity_se
        right.errorbar(*values, fmt="o-", label=site)
    right.set(xlabel="radius of the obstacle", ylabel="chance of different founders", ylim=(0, 0.8))
    for axes in (left, middle, right):
        axes.legend()
    return figure


def main(out: Path) -> None:
    speed = plain_speed(out)
    tables = {
        "delays": delays(out, speed.speed_limit, [4, 2, 1, 0.5, 0.25, 0.125]),
        "refraction": pd.DataFrame(
            refraction(out, diameter, incidence)
            for diameter in (1, 0.25)
            for incidence in (15, 30, 45, 60)
        ),
        "diversity": diversity(out, [0, 5, 10, 20, 40]),
    }
    print(speed.to_string())
    with figure_style():
        write_findings(out, "landscapes", tables, figure_of(*tables.values()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
