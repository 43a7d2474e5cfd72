"""A study as data frames. docs/outputs.md describes each column."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from slfvrun.analysis import estimators
from slfvrun.analysis.case import CaseResult
from slfvrun.analysis.fits import Fit
from slfvrun.analysis.profiles import TYPE_STATISTICS
from slfvrun.analysis.resampling import Estimate
from slfvrun.analysis.study import Study

ALWAYS_WRITTEN = ("summary", "hitting_times", "front", "fits")

# Each table of curves: its abscissa, then its curves, the longest first.
_CURVES = {
    "hitting_times": ("x", "tau_mean", "tau_var", "sigma_mean", "sigma_var", "lag"),
    "front": ("t", "position_mean", "width_mean", "height_var"),
    "roughness": ("distance", "height_difference"),
    "heights": ("t", "skewness", "kurtosis"),
    "height_histogram": ("standard_height", "histogram"),
    "types": ("t", *TYPE_STATISTICS),
}
_FIT_COLUMNS = (
    *("window", "window_from", "window_to", "points", "slope", "slope_se"),
    *("intercept", "intercept_se", "r_squared", "constant", "constant_se", "form"),
)

Row = dict[str, Any]


def tables_of(study: Study) -> dict[str, pd.DataFrame]:
    fits = [
        {**_names(result), "quantity": name, "curve": estimators.BY_NAME[name].curve, **_fit(fit)}
        for result in study.results
        for name, fit in result.fits.items()
        if fit.form
    ]
    return {
        "summary": _summary(study.results),
        **{name: _curves(study.results, *columns) for name, columns in _CURVES.items()},
        "fits": pd.DataFrame(
            fits, columns=["experiment", "case", "quantity", "curve", *_FIT_COLUMNS]
        ),
        "windows": pd.DataFrame(_windows(study)),
        "across_cases": pd.DataFrame(_across_cases(study)),
        "paper_comparison": pd.DataFrame(_comparison(study)),
    }


def _names(result: CaseResult) -> Row:
    return {"experiment": result.experiment, "case": result.case.name}


def _with_error(name: str, estimate: Estimate) -> Row:
    return {name: estimate.value, f"{name}_se": estimate.error}


def _summary(results: list[CaseResult]) -> pd.DataFrame:
    optional = [each.name for each in (estimators.SATURATED_WIDTH, *estimators.TYPES)]
    quantities = [
        *("speed", "speed_ratio", "var_tau_exponent", "var_sigma_exponent", "lag", "detach_time"),
        *("beta1", "beta2", *(each.name for each in estimators.KPZ)),
        *(name for name in optional if any(name in each.estimates for each in results)),
    ]
    rows = []
    for result in results:
        model = result.case.simulation.model
        row = _names(result) | {
            "replicates": result.replicates,
            "replicates_wanted": result.case.replicates,
        }
        row |= {"gamma_determ": model.gamma_determ, "gamma_lb_sto": model.gamma_lb_sto}
        for name in quantities:
            row |= _with_error(name, result[name])
        rows.append(row)
    table = pd.DataFrame(rows)
    keys = dict.fromkeys(key for each in results for key in each.case.swept if key not in table)
    for place, key in enumerate(keys, start=2):
        values = [each.case.swept.get(key) for each in results]
        table.insert(place, key, pd.Series(values, dtype=_dtype(values)))
    return table


def _dtype(values: Iterable[Any]) -> str:
    """Swept integers stay integers, even beside empty cells."""
    kinds = {type(value) for value in values if value is not None}
    return "Int64" if kinds == {int} else "float" if kinds <= {int, float} else "object"


def _curves(results: list[CaseResult], abscissa: str, *names: str) -> pd.DataFrame:
    parts = []
    for result in results:
        if names[0] in result.bands and len(x := result.bands[names[0]].x):
            columns = {abscissa: pd.Series(x)}
            for name in names:
                band = result.bands[name]
                columns |= {name: pd.Series(band.value), f"{name}_se": pd.Series(band.error)}
            parts.append(pd.DataFrame({**_names(result), **columns}))
    header = [
        "experiment",
        "case",
        abscissa,
        *(name + end for name in names for end in ("", "_se")),
    ]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=header)


def _fit(fit: Fit) -> Row:
    return {
        "window": f"[{fit.low:g}, {fit.high:g}]",
        "window_from": fit.low,
        "window_to": fit.high,
        "points": fit.points,
        **_with_error("slope", fit.slope),
        **_with_error("intercept", fit.intercept),
        "r_squared": fit.r_squared,
        **_with_error("constant", fit.constant),
        "form": fit.form,
    }


def _windows(study: Study) -> Iterator[Row]:
    sources = [(_names(each), *pair) for each in study.results for pair in each.variations.items()]
    sources += [
        ({"experiment": each.experiment, "case": each.label}, each.quantity, each.variations)
        for each in study.families
    ]
    for names, quantity, moved in sources:
        for each in moved:
            window = {"change": each.change, "window_from": each.low, "window_to": each.high}
            values = _with_error("value", each.estimate) | _with_error("shift", each.shift)
            yield {**names, "quantity": quantity, **window, **values}


def _across_cases(study: Study) -> Iterator[Row]:
    for each in study.families:
        names = {"experiment": each.experiment, "case": each.label, "quantity": each.quantity}
        yield {
            **names,
            **_with_error("value", each.fit.estimate),
            "parameter": each.parameter,
            **_fit(each.fit),
        }
    for test in study.mixtures:
        for quantity, estimate in (
            ("speed_of_parts", test.weighted_mean),
            ("excess_over_parts", test.excess),
        ):
            yield {**_names(test.result), "quantity": quantity, **_with_error("value", estimate)}


def _comparison(study: Study) -> Iterator[Row]:
    for comparison in study.comparisons:
        for match in comparison.matches:
            names = {**_names(match.result), "law": match.law, "margin": comparison.margin}
            pairs = {
                quantity: (match.result[quantity], published)
                for quantity, published in match.published.items()
                if quantity != "gamma_lb_sto"
            }
            pairs["speed_over_setting1"] = comparison.relative_speeds(match)
            for quantity, (ours, published) in pairs.items():
                yield {
                    **names,
                    "quantity": quantity,
                    **_with_error("value", ours),
                    "published": published,
                }
