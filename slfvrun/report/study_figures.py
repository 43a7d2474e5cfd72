"""Figures across cases."""

from collections.abc import Sequence

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slfvrun.analysis.case import CaseResult
from slfvrun.analysis.families import TRENDS, FamilyFit
from slfvrun.analysis.paper import Comparison
from slfvrun.analysis.resampling import Band, Estimate
from slfvrun.analysis.summary import label, shown
from slfvrun.report.case_figures import title_of
from slfvrun.report.style import (
    GREY,
    SERIES,
    draw_band,
    draw_fit,
    draw_points,
    draw_prediction,
    finish,
    log_axes,
    note,
    panels,
    short,
)

_KPZ = {"var_tau_exponent": 2 / 3, "var_sigma_exponent": 2 / 3, "beta2": 1 / 3}


def _rows_figure(names: Sequence[str], count: int) -> tuple[Figure, list[Axes]]:
    """Panels side by side, with one row in each for every name."""
    height = 1.15 + 0.24 * len(names)
    figure = Figure(figsize=(10.5, height))
    left = min(0.3 + 0.072 * max(map(len, names)), 3) / 10.5
    margins = {"left": left, "right": 0.98, "bottom": 0.55 / height, "top": 1 - 0.45 / height}
    grid = list(figure.subplots(1, count, sharey=True, gridspec_kw={"wspace": 0.22, **margins}))
    grid[0].set_yticks(range(len(names)), names)
    grid[0].set_ylim(len(names) - 0.5, -0.5)
    for axes in grid:
        axes.grid(axis="y", color="#eeeeee")
    return figure, grid


def _dots(
    axes: Axes, estimates: Sequence[Estimate], series: int, name: str, rows: Sequence[int] = ()
) -> None:
    (colour, marker), errors = SERIES[series % len(SERIES)], [each.error for each in estimates]
    values, places = [each.value for each in estimates], rows or range(len(estimates))
    axes.errorbar(values, places, xerr=errors, fmt=marker, color=colour, elinewidth=0.9, label=name)


def overview(results: Sequence[CaseResult]) -> Figure:
    figure, grid = _rows_figure([title_of(each) for each in results], 5)
    quantities = ("speed", "var_tau_exponent", "var_sigma_exponent", "beta1", "beta2")
    for axes, quantity in zip(grid, quantities, strict=True):
        _dots(axes, [each[quantity] for each in results], 0, "estimate")
        axes.set_xlabel(label(quantity))
        if quantity in _KPZ:
            axes.axvline(_KPZ[quantity], color=GREY, linestyle=":", linewidth=1, label="KPZ")
    models, rows = [each.case.simulation.model for each in results], range(len(results))
    grid[0].plot(
        [each.gamma_lb_sto for each in models], rows, "s", color=SERIES[1][0], label="γ_lb,sto"
    )
    grid[0].plot(
        [each.gamma_determ for each in models],
        rows,
        "|",
        color="black",
        markersize=8,
        label="γ_determ",
    )
    grid[0].set_xlim(left=0)
    return finish(figure)


def trends(fits: Sequence[FamilyFit]) -> Figure:
    """One family's estimates against its swept parameter."""
    figure, grid = panels(len(fits))
    for axes, each in zip(grid, fits, strict=True):
        quantity = next(name for name in TRENDS if each.quantity == f"{name}_slope")
        draw_points(axes, each.data, label="estimate")
        draw_fit(axes, each.fit)
        axes.set_title(f"{label(quantity)}: slope {shown(each.fit.estimate)}", loc="left")
        if np.all(each.data.x % 1 == 0):
            axes.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True))
        if quantity == "speed":
            models = [member.case.simulation.model for member in each.members]
            axes.plot(
                each.data.x,
                [m.gamma_lb_sto for m in models],
                "s-",
                color=SERIES[1][0],
                label="γ_lb,sto",
            )
            axes.plot(
                each.data.x, [m.gamma_determ for m in models], ":", color="black", label="γ_determ"
            )
    return finish(figure, fits[0].parameter)


def finite_size_scaling(fits: dict[str, FamilyFit]) -> Figure:
    """One family's saturated widths, crossover times and collapse."""
    figure, (widths, times, collapse) = panels(3)
    plain, corrected, z = fits["alpha"], fits.get("alpha_corrected"), fits.get("z")
    for axes in (widths, times, collapse):
        log_axes(axes)
    draw_points(widths, plain.data)
    draw_fit(widths, plain.fit, "power")
    lines = [f"α {shown(plain.fit.estimate)}"]
    if corrected:
        draw_fit(widths, corrected.fit, "constant + power", ":")
        lines.append(f"with a constant {shown(corrected.fit.estimate)}")
    note(widths, lines)
    widths.set(xlabel="H", ylabel="saturated width²")
    times.set(xlabel="H", ylabel="crossover time")
    collapse.set_xlabel("$t / H^z$", parse_math=True)
    collapse.set_ylabel(r"(width² − constant) / $H^{2\alpha}$", parse_math=True)
    if z:
        draw_points(times, z.data)
        draw_fit(times, z.fit, "power")
        note(times, [f"z {shown(z.fit.estimate)}"])
        alpha, intrinsic = (
            (corrected or plain).fit.estimate.value,
            corrected.fit.constant.value if corrected else 0,
        )
        for index, (member, height) in enumerate(zip(plain.members, plain.data.x, strict=True)):
            band, scale = member.bands["width_squared"], height ** (2 * alpha)
            band = band[band.x > member["detach_time"].value]
            scaled = Band(
                band.x / height**z.fit.estimate.value,
                (band.value - intrinsic) / scale,
                band.error / scale,
            )
            draw_band(collapse, scaled, SERIES[index % len(SERIES)][0], f"H = {height:g}")
    return finish(figure)


def continuum_limits(fits: Sequence[FamilyFit]) -> Figure:
    figure, grid = panels(len(fits))
    for axes, each in zip(grid, fits, strict=True):
        draw_points(axes, each.data, label="speed at infinite time")
        draw_fit(axes, each.fit)
        draw_prediction(axes, each.fit.estimate.value, "limit")
        axes.set_title(short(f"{each.experiment}: {each.label}"), loc="left")
        axes.set_xlim(left=0)
        note(axes, [f"δ → 0: {shown(each.fit.estimate)}"])
    return finish(figure, "δ", "speed")


def against_paper(comparisons: Sequence[Comparison]) -> Figure:
    laws = list(dict.fromkeys(match.law for each in comparisons for match in each.matches))
    quantities = ("var_tau_exponent", "var_sigma_exponent", "beta1", "beta2")
    figure, (factors, *grid) = _rows_figure(laws, 1 + len(quantities))
    for series, comparison in enumerate(comparisons):
        rows = [laws.index(match.law) for match in comparison.matches]
        name = f"ours, margin {comparison.margin:g}"
        _dots(factors, [match.factor for match in comparison.matches], series, name, rows)
        for axes, quantity in zip(grid, quantities, strict=True):
            _dots(
                axes, [match.result[quantity] for match in comparison.matches], series, name, rows
            )
            published = [match.published[quantity] for match in comparison.matches]
            axes.plot(published, rows, "x", color="black", markersize=5, label="published")
            axes.set_xlabel(label(quantity))
    factors.axvline(1, color=GREY, linestyle=":", linewidth=1)
    factors.set_xlabel("published speed / ours")
    return finish(figure)
