"""A study as data frames. docs/outputs.md describes each column."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from slfvrun.analysis.across.families import Family
from slfvrun.analysis.catalogue import TOPICS
from slfvrun.analysis.output.frames import Row, names_of, table_of, with_error, with_errors
from slfvrun.analysis.quantities import Quantity
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.fits import Fit
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.analysis.stats.variations import Variation
from slfvrun.analysis.study import Study

ALWAYS_WRITTEN = ("summary", "hitting_times", "front", "fits")

_VALUE_COLUMNS = ["value", "value_se"]
_FIT_COLUMNS = [
    "window",
    "window_from",
    "window_to",
    "points",
    "slope",
    "slope_se",
    "intercept",
    "intercept_se",
    "r_squared",
    "constant",
    "constant_se",
    "form",
]
_VARIATION_COLUMNS = ["change", "window_from", "window_to", *_VALUE_COLUMNS, "shift", "shift_se"]


def tables_of(study: Study) -> dict[str, pd.DataFrame]:
    tables = {"summary": _summary(study.results)}
    for topic in TOPICS:
        tables |= topic.tables(study.results)
    return tables | {
        "fits": table_of(_fits(study), ["quantity", "curve", *_FIT_COLUMNS]),
        "windows": table_of(_windows(study), ["quantity", *_VARIATION_COLUMNS]),
        "across_cases": table_of(_across_cases(study), ["quantity", *_VALUE_COLUMNS]),
        "paper_comparison": table_of(
            _comparison(study), ["law", "margin", "quantity", *_VALUE_COLUMNS, "published"]
        ),
    }


def _summary(results: list[CaseResult]) -> pd.DataFrame:
    quantities = _summary_quantities(results)
    rows = []
    for result in results:
        model = result.case.simulation.model
        row = names_of(result) | {
            "replicates": result.replicates,
            "replicates_wanted": result.case.replicates,
            "gamma_determ": model.gamma_determ,
            "gamma_lb_sto": model.gamma_lb_sto,
        }
        rows.append(row | with_errors({each.name: result[each] for each in quantities}))
    table = pd.DataFrame(rows)
    keys = dict.fromkeys(key for each in results for key in each.case.swept if key not in table)
    for place, key in enumerate(keys, start=2):
        values = [each.case.swept.get(key) for each in results]
        table.insert(place, key, pd.Series(values, dtype=_dtype(values)))
    return table


def _summary_quantities(results: list[CaseResult]) -> list[Quantity]:
    """Return those that every summary has, and then those that were tried for some case.

    An estimate that is withheld keeps its column, so that scripts which read it go on working.
    """
    tried = {
        quantity
        for each in results
        for quantity in (*each.estimates, *each.gaps, *each.passed_over)
    }
    fixed: list[Quantity] = []
    optional: list[Quantity] = []
    for topic in TOPICS:
        if topic.always_in_summary:
            fixed += topic.quantities
        else:
            optional += [quantity for quantity in topic.quantities if quantity in tried]
    return fixed + optional


def _dtype(values: Iterable[Any]) -> str:
    """Swept integers stay integers, even beside empty cells."""
    kinds = {type(value) for value in values if value is not None}
    if kinds == {int}:
        return "Int64"
    return "float" if kinds <= {int, float} else "object"


def _fits(study: Study) -> Iterator[Row]:
    for result in study.results:
        for estimator, fit in result.fits.items():
            if fit.form:  # a plain mean is no regression
                what = {"quantity": estimator.name, "curve": estimator.curve}
                yield names_of(result) | what | _fit_cells(fit)


def _fit_cells(fit: Fit) -> Row:
    return {
        "window": f"[{fit.low:g}, {fit.high:g}]",
        "window_from": fit.low,
        "window_to": fit.high,
        "points": fit.points,
        **with_error("slope", fit.slope),
        **with_error("intercept", fit.intercept),
        "r_squared": fit.r_squared,
        **with_error("constant", fit.constant),
        "form": fit.form,
    }


def _windows(study: Study) -> Iterator[Row]:
    for result in study.results:
        for estimator, variations in result.variations.items():
            for variation in variations:
                yield names_of(result) | _variation_cells(estimator, variation)
    for each in study.families:
        for variation in each.variations:
            yield _family_names(each.family) | _variation_cells(each.quantity, variation)


def _variation_cells(quantity: Quantity, variation: Variation) -> Row:
    return {
        "quantity": quantity.name,
        "change": variation.change,
        "window_from": variation.low,
        "window_to": variation.high,
        **with_error("value", variation.estimate),
        **with_error("shift", variation.shift),
    }


def _family_names(family: Family) -> Row:
    return {"experiment": family.experiment, "case": family.label}


def _value_cells(quantity: str, estimate: Estimate) -> Row:
    return {"quantity": quantity} | with_errors({"value": estimate})


def _across_cases(study: Study) -> Iterator[Row]:
    for each in study.families:
        yield {
            **_family_names(each.family),
            **_value_cells(each.quantity.name, each.fit.estimate),
            "parameter": each.family.parameter,
            **_fit_cells(each.fit),
        }
    for test in study.mixtures:
        yield names_of(test.result) | _value_cells("speed_of_parts", test.weighted_mean)
        yield names_of(test.result) | _value_cells("excess_over_parts", test.excess)


def _comparison(study: Study) -> Iterator[Row]:
    for comparison in study.comparisons:
        for match in comparison.matches:
            names = names_of(match.result) | {"law": match.law, "margin": comparison.margin}
            for quantity, published in match.published.values.items():
                ours = match.result[quantity]
                yield names | _value_cells(quantity.name, ours) | {"published": published}
            ours, published = comparison.relative_speeds(match)
            yield names | _value_cells("speed_over_setting1", ours) | {"published": published}
