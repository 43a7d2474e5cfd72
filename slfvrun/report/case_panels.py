"""What is drawn in one case's panel."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes

from slfvrun.analysis.case import CaseResult
from slfvrun.analysis.profiles import GOE_KURTOSIS, GOE_SKEWNESS, goe_density
from slfvrun.analysis.resampling import Band
from slfvrun.analysis.summary import shown
from slfvrun.report.style import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    draw_band,
    draw_fit,
    draw_points,
    draw_prediction,
    log_axes,
    note,
)


def _values(result: CaseResult, labels: dict[str, str]) -> list[str]:
    return [
        f"{label} {shown(result[name])}"
        for name, label in labels.items()
        if name in result.estimates
    ]


def hitting_times(axes: Axes, result: CaseResult) -> None:
    draw_band(axes, result.bands["sigma_mean"], RED, "σ", "-.")
    draw_band(axes, result.bands["tau_mean"], BLUE, "τ")
    draw_fit(axes, result.fits.get("speed"))
    note(axes, _values(result, {"speed": "speed"}))


def lag(axes: Axes, result: CaseResult) -> None:
    draw_band(axes, result.bands["lag"], BLUE, "σ − τ")
    draw_fit(axes, result.fits.get("lag"), "mean, over its window")
    axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    note(axes, _values(result, {"lag": "mean", "lag_exponent": "exponent"}), "lower right")


def variances(axes: Axes, result: CaseResult, suffix: str = "") -> None:
    log_axes(axes)
    for name, colour, label, style in (("sigma", RED, "Var σ", "-."), ("tau", BLUE, "Var τ", "-")):
        draw_band(axes, result.bands[f"{name}_var"], colour, label, style)
        draw_fit(axes, result.fits.get(f"var_{name}_exponent{suffix}"))
    labels = {f"var_tau_exponent{suffix}": "τ:", f"var_sigma_exponent{suffix}": "σ:"}
    note(axes, _values(result, labels), "lower right")


def width(axes: Axes, result: CaseResult) -> None:
    log_axes(axes)
    band, detach = result.bands["width_mean"], result["detach_time"].value
    for stage, colour, label in (
        (~(band.x > detach), BLUE, "first stage"),
        (band.x > detach, ORANGE, "second stage"),
    ):
        draw_band(axes, band[stage], colour, label)
    if detach > 0:
        axes.axvline(detach, color=GREY, linestyle=":", linewidth=1, label="mean detachment time")
    draw_fit(axes, result.fits.get("beta1"))
    draw_fit(axes, result.fits.get("beta2"))
    note(axes, _values(result, {"beta1": "β₁", "beta2": "β₂"}), "lower right")


def profiles(axes: Axes, result: CaseResult) -> None:
    times = list(result.profiles)[-7:]
    for time, shade in zip(times, np.linspace(0.85, 0, len(times)), strict=True):
        x, y = result.profiles[time]
        axes.plot(x, y, color=mpl.colormaps["viridis"](shade), linewidth=0.6)
    if times:
        axes.set_xlim(0, 1.05 * axes.get_xlim()[1])
        axes.set_ylim(y[0], y[-1] + 0.14 * (y[-1] - y[0]))
        note(axes, [f"t = {times[0]:g} to {times[-1]:g}"], "upper right")


def slopes(
    axes: Axes, result: CaseResult, curves: dict[str, str], factor: float, kpz: float
) -> None:
    log_axes(axes, y=False)
    for (name, label), colour, style in zip(curves.items(), (BLUE, RED), ("-", "-."), strict=False):
        band = result.slopes[name]
        draw_band(
            axes, Band(band.x, factor * band.value, factor * band.error), colour, label, style
        )
    draw_prediction(axes, kpz)
    axes.set_ylim(-0.1, 1.1 if kpz > 0.6 else 0.8)


def growth(axes: Axes, result: CaseResult) -> None:
    log_axes(axes)
    draw_band(axes, result.bands["height_var"], BLUE, "variance of the front's position in one row")
    draw_fit(axes, result.fits.get("beta"), "power")
    draw_fit(axes, result.fits.get("beta_corrected"), "constant + power", ":")
    note(axes, _values(result, {"beta": "β", "beta_corrected": "with a constant"}), "lower right")


def roughness(axes: Axes, result: CaseResult) -> None:
    log_axes(axes)
    draw_band(axes, result.bands["height_difference"], BLUE, "mean squared difference")
    draw_fit(axes, result.fits.get("alpha"))
    note(axes, _values(result, {"alpha": "α"}), "lower right")


def histogram(axes: Axes, result: CaseResult) -> None:
    axes.set_yscale("log", nonpositive="mask")
    s, density = goe_density()
    axes.plot(s, density, color="black", linewidth=0.9, label="GOE Tracy–Widom")
    axes.plot(s, np.exp(-(s**2) / 2) / np.sqrt(2 * np.pi), ":", color=GREY, label="Gaussian")
    band = result.bands["histogram"]
    seen = band.value > np.nan_to_num(1.5 * band.error)
    draw_points(axes, band[seen], label="heights")
    axes.set(xlim=(-4.5, 5), ylim=(1e-4, 1))


def shape(axes: Axes, result: CaseResult) -> None:
    log_axes(axes, y=False)
    for series, (name, goe) in enumerate(
        {"skewness": GOE_SKEWNESS, "kurtosis": GOE_KURTOSIS}.items()
    ):
        band = result.bands[name]
        late = band.x >= result.fits["skewness"].high / 100
        draw_points(axes, band[late], series, name)
        draw_fit(axes, result.fits.get(name), "mean, over its window")
        draw_prediction(axes, goe, "GOE: skewness above, kurtosis below")
    axes.set_ylim(-0.5, 0.8)
    note(axes, _values(result, {"skewness": "skewness", "kurtosis": "kurtosis"}), "lower right")


def speed_limit(axes: Axes, result: CaseResult) -> None:
    log_axes(axes, y=False)
    band, fit = result.bands["mean_speed"], result.fits["speed_limit"]
    near = (band.x >= fit.low / 2) & (band.x <= fit.high)
    draw_band(axes, band[near], BLUE, "position / time")
    draw_fit(axes, fit)
    draw_prediction(axes, fit.estimate.value, "limit")
    note(axes, _values(result, {"speed_limit": "limit"}), "lower right")


def decay(axes: Axes, result: CaseResult, names: dict[str, str]) -> None:
    log_axes(axes)
    for (name, label), colour, style in zip(names.items(), (BLUE, RED), ("-", "-."), strict=True):
        draw_band(axes, result.bands[name], colour, label, style)
        draw_fit(axes, result.fits.get(f"{name}_decay"))
    note(
        axes,
        _values(result, {f"{name}_decay": label for name, label in names.items()}),
        "lower left",
    )
