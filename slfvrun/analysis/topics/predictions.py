"""The data against what KPZ predicts once A and λ are known, with no parameter left."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from slfvrun.analysis.across.families import Family, FamilyFit, derived
from slfvrun.analysis.across.scales import Scales, pool_scales, scales_of
from slfvrun.analysis.output.frames import names_of, table_of, with_error_columns, with_errors
from slfvrun.analysis.quantities import Estimator
from slfvrun.analysis.result import CaseResult, having
from slfvrun.analysis.stats import expansions, fits
from slfvrun.analysis.stats.fits import Fit, Window
from slfvrun.analysis.stats.resampling import Band, Curve, Estimate, combined
from slfvrun.analysis.theory import airy
from slfvrun.analysis.theory.tracy_widom import height_law
from slfvrun.analysis.topic import Nothing, Results, Topic, keep_nothing
from slfvrun.analysis.topics import amplitudes, saturation
from slfvrun.analysis.topics.amplitudes import MEAN_AMPLITUDE, STRIP_SPEED, VARIANCE_AMPLITUDE
from slfvrun.analysis.topics.covariance import Covariance

_COMPARED_U = (0.1, 1.0)  # below it, single events matter; above it, there is mostly noise


def _against_inverse(speeds: Curve, window: Window) -> Fit:
    """The loss in speed = limit − loss / H."""
    speeds, _ = fits.select(speeds, window, least=2, positive=False)
    fit = expansions.polynomial(
        speeds,
        powers=[0, -1],
        weights=expansions.inverse_errors(speeds),
        x=speeds.x,
        form="y = intercept + slope / x",
    )
    return replace(fit, estimate=Estimate(-fit.slope.draws))


A_FROM_WIDTH = Estimator(
    name="kpz_a_from_width",
    fitter=expansions.weighted_line,
    transform=lambda slope: 12 * slope,
    drift_remedy=saturation.HIGHER_STRIPS,
    window="domain_height",
)
STRIP_LOSS = Estimator(
    name="strip_loss",
    fitter=_against_inverse,
    window="domain_height",
    drift_remedy=saturation.HIGHER_STRIPS,
)
CHI_MEAN = Estimator(name="chi_mean", fitter=MEAN_AMPLITUDE.fitter)
CHI_VAR = Estimator(name="chi_var", fitter=expansions.variance_amplitude)
COVARIANCE_RATIO = Estimator(name="covariance_ratio", fitter=fits.level)


@dataclass(frozen=True)
class Comparison:
    measured: FamilyFit
    predicted: Estimate

    @property
    def ratio(self) -> Estimate:
        return combined(np.divide, self.measured.fit.estimate, self.predicted)


@dataclass(frozen=True)
class ScaledCovariance:
    result: CaseResult
    u: np.ndarray  # by draw and distance
    value: np.ndarray  # the covariance over (Γt)^(2/3), likewise

    def band(self) -> Band:
        return Curve(self.u[0], self.value).band()

    def predicted(self, u: np.ndarray) -> np.ndarray:
        return airy.scaled_covariance(u, self.result.case.simulation.model.radial)


@np.errstate(all="ignore")  # a resample may have a negative amplitude; NaN says so
def comparisons(scales: Scales) -> list[Comparison]:
    found = [each for result in scales.members for each in _moments(result, scales)]
    found += [each for scaled in scaled_covariances(scales) for each in _covariance(scaled, scales)]
    for family in saturation.strip_families(scales.members):
        found += [Comparison(each, scales.a) for each in _widths(family)]
        loss = combined(np.multiply, scales.a, scales.curvature).scaled(1 / 2)
        found += [Comparison(each, loss) for each in _losses(family)]
    return found


def _moments(result: CaseResult, scales: Scales) -> Iterator[Comparison]:
    law = height_law(result.case.simulation.model.radial)
    for quantity, source, scaled, predicted in (
        (CHI_MEAN, MEAN_AMPLITUDE, lambda mean, gamma: mean / gamma ** (1 / 3), law.mean),
        (CHI_VAR, VARIANCE_AMPLITUDE, lambda var, gamma: var / gamma ** (2 / 3), law.variance),
    ):
        if source in result.fits:
            moment = combined(scaled, result[source], scales.gamma)
            measured = derived(quantity, moment, result, parameter="t", fit=result.fits[source])
            yield Comparison(measured, Estimate(np.full_like(moment.draws, predicted)))


@np.errstate(all="ignore")
def scaled_covariances(scales: Scales) -> list[ScaledCovariance]:
    found = []
    for result, covariance in having(Covariance, scales.members):
        count = min(len(scales.gamma.draws), len(covariance.curve.draws))
        variance_scale = (scales.gamma.draws[:count, None] * covariance.time) ** (2 / 3)
        u = scales.a.draws[:count, None] * covariance.curve.x / 2 / variance_scale
        near = u[0] <= airy.GREATEST_U
        if VARIANCE_AMPLITUDE in result.fits and near.any():  # so the front grows as KPZ presumes
            value = covariance.curve.draws[:count] / variance_scale
            found.append(ScaledCovariance(result, u=u[:, near], value=value[:, near]))
    return found


def _covariance(scaled: ScaledCovariance, scales: Scales) -> Iterator[Comparison]:
    """The sum of the measured covariances over that of Airy's, each resample with its own u."""
    inside = (scaled.u[0] >= _COMPARED_U[0]) & (scaled.u[0] <= _COMPARED_U[1])
    if inside.any():
        u = scaled.u[:, inside]
        predicted = scaled.predicted(np.minimum(u, airy.GREATEST_U)).mean(axis=1, keepdims=True)
        fit = COVARIANCE_RATIO.fit(Curve(u[0], scaled.value[:, inside] / predicted), _COMPARED_U)
        ratio = Estimate(fit.estimate.draws, scales.gamma.drift_p_value)
        measured = derived(COVARIANCE_RATIO, ratio, scaled.result, parameter="u", fit=fit)
        yield Comparison(measured, Estimate(np.ones(len(u))))


def _widths(family: Family) -> list[FamilyFit]:
    return family.fitted(A_FROM_WIDTH, saturation.squared_width)


def _losses(family: Family) -> list[FamilyFit]:
    if not all(STRIP_SPEED in each.estimates for each in family.members):
        return []
    return family.fitted(STRIP_LOSS, lambda each: each[STRIP_SPEED])


def across(results: Results) -> Iterator[FamilyFit]:
    """What strips measure needs no other case, but a moment of χ needs both amplitudes."""
    pool_scales(results)
    for scales in scales_of(results):
        for each in comparisons(scales):
            if each.measured.quantity not in (A_FROM_WIDTH, STRIP_LOSS):
                yield each.measured
    in_the_continuum = [result for result, _ in having(amplitudes.Amplitudes, results)]
    for family in saturation.strip_families(in_the_continuum):
        yield from _widths(family)
        yield from _losses(family)


def label_of(scales: Scales) -> str:
    return Family(scales.members, parameter="", values=np.full(len(scales.members), math.nan)).label


def tables(results: Results) -> dict[str, pd.DataFrame]:
    amplitude_rows = []
    comparison_rows = []
    covariance_rows = []
    for scales in scales_of(results):
        experiment = scales.members[0].experiment
        amplitude_rows.append(
            {"experiment": experiment, "case": label_of(scales)}
            | with_errors(
                {"kpz_a": scales.a, "kpz_lambda": scales.curvature, "kpz_gamma": scales.gamma}
            )
        )
        for each in comparisons(scales):
            comparison_rows.append(
                {"experiment": experiment, "case": each.measured.family.label}
                | {"quantity": each.measured.quantity.name}
                | with_errors(
                    {
                        "value": each.measured.fit.estimate,
                        "predicted": each.predicted,
                        "ratio": each.ratio,
                    }
                )
            )
        for scaled in scaled_covariances(scales):
            band = scaled.band()
            points = zip(band.x, band.value, band.error, scaled.predicted(band.x), strict=True)
            covariance_rows += [
                names_of(scaled.result) | {"u": u, "value": value, "value_se": error, "airy": exact}
                for u, value, error, exact in points
            ]
    return {
        "amplitudes": table_of(
            amplitude_rows, with_error_columns("kpz_a", "kpz_lambda", "kpz_gamma")
        ),
        "predictions": table_of(
            comparison_rows, ["quantity", *with_error_columns("value", "predicted", "ratio")]
        ),
        "scaled_covariance": table_of(covariance_rows, ["u", *with_error_columns("value"), "airy"]),
    }


TOPIC: Topic[Nothing] = Topic(
    applies=lambda _: False,  # no case says anything by itself
    keep=keep_nothing,
    analyse=lambda kept, _: kept,
    quantities=(),
    section=amplitudes.SECTION,
    tables=tables,
    across=across,
)
