"""A study as data frames. docs/outputs.md describes each column."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.curves import NO_BAND
from slfvrun.analysis.stats.drift import Variation
from slfvrun.analysis.stats.fits import Fit
from slfvrun.analysis.stats.resampling import UNKNOWN, Estimate
from slfvrun.analysis.study import Study
from slfvrun.analysis.tabulation import Row, estimate_cells, estimate_columns, name_cells, table_of
from slfvrun.analysis.topics.catalogue import TOPICS

ALWAYS_WRITTEN = ("summary", "hitting_times", "front", "fits")  # even if they have no rows

_VALUE_COLUMNS = estimate_columns("value")
_BLANK_FIT = Fit(estimate=UNKNOWN, low=0, high=0, points=0, band=NO_BAND)  # gives the columns
_VARIATION_COLUMNS = ["change", "window_from", "window_to", *_VALUE_COLUMNS, "shift", "shift_se"]


def study_tables(study: Study) -> dict[str, pd.DataFrame]:
    """Return every table of a study, by the name of its CSV file."""
    tables = {"summary": _summary(study.results)}
    for topic in TOPICS.values():
        tables |= {name: build(study.results) for name, build in topic.tables.items()}
    return tables | {
        "fits": table_of(_fit_rows(study), ["quantity", "curve", *_fit_cells(_BLANK_FIT)]),
        "windows": table_of(_window_rows(study), ["quantity", *_VARIATION_COLUMNS]),
        "across_cases": table_of(_across_cases_rows(study), ["quantity", *_VALUE_COLUMNS]),
        "paper_comparison": table_of(
            _paper_rows(study), ["law", "margin", "quantity", *_VALUE_COLUMNS, "published"]
        ),
    }


def _summary(results: list[CaseResult]) -> pd.DataFrame:
    quantities = _summary_quantities(results)
    rows = []
    for result in results:
        row = name_cells(result) | {
            "replicates": result.replicates,
            "replicates_wanted": result.case.replicates,
            "gamma_determ": result.model.gamma_determ,
            "gamma_lb_sto": result.model.gamma_lb_sto,
        }
        estimates = {quantity.name: result[quantity] for quantity in quantities}
        row |= estimate_cells(estimates, list_drifting=True)
        for topic in TOPICS.values():
            row |= topic.summary_cells(result)
        rows.append(row)
    table = table_of(rows, columns_if_empty=())
    keys = dict.fromkeys(key for result in results for key in result.case.swept if key not in table)
    for position, key in enumerate(keys, start=2):  # after `experiment` and `case`
        values = [result.case.swept.get(key) for result in results]
        table.insert(position, key, pd.Series(values, dtype=_dtype(values)))
    return table


def _summary_quantities(results: list[CaseResult]) -> list[Quantity]:
    """Return the quantities that every summary has, and then those tried for some case.

    An estimate that is withheld keeps its column, so that scripts which read it go on working.
    """
    tried = {quantity for result in results for quantity in (*result.estimates, *result.omitted)}
    topics = sorted(TOPICS.values(), key=lambda topic: not topic.always_in_summary)
    return [
        quantity
        for topic in topics
        for quantity in topic.quantities
        if topic.always_in_summary or quantity in tried
    ]


def _dtype(values: Iterable[Any]) -> str:
    """Return a dtype in which swept integers stay integers, even beside empty cells."""
    kinds = {type(value) for value in values if value is not None}
    if kinds == {int}:
        return "Int64"
    return "float" if kinds <= {int, float} else "object"


def _fit_rows(study: Study) -> Iterator[Row]:
    for result in study.results:
        for estimator, fit in result.fits.items():
            if fit.form:  # a plain mean is no regression
                labels = {"quantity": estimator.name, "curve": estimator.curve.name}
                yield name_cells(result) | labels | _fit_cells(fit)


def _fit_cells(fit: Fit) -> Row:
    return {
        "window": f"[{fit.low:g}, {fit.high:g}]",
        "window_from": fit.low,
        "window_to": fit.high,
        "points": fit.points,
        **estimate_cells({"slope": fit.slope, "intercept": fit.intercept}),
        "r_squared": fit.r_squared,
        **estimate_cells({"constant": fit.constant}),
        "form": fit.form,
        "systematic_share": fit.systematic_share,
    }


def _window_rows(study: Study) -> Iterator[Row]:
    for result in study.results:
        for estimator, variations in result.variations.items():
            for variation in variations:
                yield name_cells(result) | _variation_cells(estimator, variation)
    for family_fit in study.family_fits:
        for variation in family_fit.variations:
            yield name_cells(family_fit.family) | _variation_cells(family_fit.quantity, variation)


def _variation_cells(quantity: Quantity, variation: Variation) -> Row:
    return {
        "quantity": quantity.name,
        "change": variation.change,
        "window_from": variation.low,
        "window_to": variation.high,
        **estimate_cells({"value": variation.estimate, "shift": variation.shift}),
    }


def _value_cells(quantity: str, estimate: Estimate) -> Row:
    return {"quantity": quantity} | estimate_cells({"value": estimate}, list_drifting=True)


def _across_cases_rows(study: Study) -> Iterator[Row]:
    for family_fit in study.family_fits:
        yield {
            **name_cells(family_fit.family),
            **_value_cells(family_fit.quantity.name, family_fit.estimate),
            "parameter": family_fit.family.parameter,
            **_fit_cells(family_fit.fit),
        }
    for test in study.mixtures:
        yield name_cells(test.result) | _value_cells("speed_of_parts", test.weighted_mean)
        yield name_cells(test.result) | _value_cells("excess_over_parts", test.excess)


def _paper_rows(study: Study) -> Iterator[Row]:
    for comparison in study.comparisons:
        for match in comparison.matches:
            names = name_cells(match.result) | {"law": match.law.name, "margin": comparison.margin}
            for quantity, published in match.law.values.items():
                ours = match.result[quantity]
                yield names | _value_cells(quantity.name, ours) | {"published": published}
            ours, published = comparison.relative_speeds(match)
            yield names | _value_cells("speed_over_setting1", ours) | {"published": published}
