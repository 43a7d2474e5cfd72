"""The data against what KPZ predicts once its amplitudes are known, with no parameter left.

A is defined by E(h(ℓ) − h(0))² = Aℓ, for the front's heights h. λ is the limit shape's radius of
curvature. The heights then fluctuate as (Γt)^β χ, where Γ = A²λ / 2 and χ has a Tracy–Widom law.
A and λ come from several cases of one process, so nothing here is done case by case.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.families import Family, FamilyFit, events_of, group_results, pool, shared_name
from slfvrun.analysis.fronts.directions import is_isotropic
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.corrections import Corrections
from slfvrun.analysis.stats.curves import Band, Curve
from slfvrun.analysis.stats.fits import Fit, Window
from slfvrun.analysis.stats.resampling import UNKNOWN, Estimate, combine
from slfvrun.analysis.tabulation import estimate_cells, estimate_columns, name_cells, table_of
from slfvrun.analysis.theory import airy
from slfvrun.analysis.theory.universality import KPZ
from slfvrun.analysis.topic import Topic
from slfvrun.analysis.topics import amplitudes, growth, limit_shape, saturation, speed
from slfvrun.analysis.topics.amplitudes import MEAN_AMPLITUDE, VARIANCE_AMPLITUDE
from slfvrun.analysis.topics.covariance import CovarianceDraws
from slfvrun.analysis.topics.saturation import STRIP_SPEED
from slfvrun.analysis.topics.support import limits

# The scaled distances u at which covariances are compared. Below them single events matter, and
# above them there is mostly noise.
_COMPARED_U = (0.1, 1.0)


def _fit_loss(family: Family, speeds: Curve, window: Window) -> Fit:
    """Fit speed = limit − loss / H to a family of strips, and estimate the slope, −loss."""
    axis = saturation.strip_axis(family)
    fitter = limits.across_cases(
        family.members[0],
        STRIP_LOSS,
        partial(Corrections.asymptote, power=-1),
        terms=lambda height: axis.unit / height * limits.USUAL.terms(axis, height),
    )
    fit = fitter(speeds, window)
    return replace(fit, estimate=fit.slope)


A_FROM_WIDTH = saturation.fitted_across_strips(
    "kpz_a_from_width",
    transform=lambda amplitude: 12 * amplitude,  # a Brownian bridge's width² is AH / 12
)
STRIP_LOSS = saturation.fitted_across_strips("strip_loss", transform=np.negative)
CHI_MEAN = Quantity("chi_mean")
CHI_VAR = Quantity("chi_var")
COVARIANCE_RATIO = Quantity("covariance_ratio")


@dataclass(frozen=True, eq=False)
class ProcessAmplitudes:
    """A process's A and λ, which are measured independently of how its fluctuations grow."""

    members: list[CaseResult]
    a: Estimate
    curvature: Estimate  # λ

    @property
    def gamma(self) -> Estimate:
        """The amplitude Γ that KPZ predicts from them."""
        return combine(lambda a, curvature: a**2 * curvature / 2, self.a, self.curvature)


@dataclass(frozen=True)
class Prediction:
    """A measured number, with the value that the amplitudes predict for it."""

    measured: FamilyFit
    predicted: Estimate

    @property
    def ratio(self) -> Estimate:
        """The measured value divided by the predicted one."""
        return combine(np.divide, self.measured.estimate, self.predicted)


@dataclass(frozen=True)
class ScaledCovariance:
    """A case's covariance of heights, in the units in which it is that of an Airy process."""

    result: CaseResult
    u: np.ndarray  # the scaled distance (Aℓ/2)(Γt)^(−2β), by draw and distance
    value: np.ndarray  # covariance / (Γt)^(2β), by draw and distance

    @property
    def process(self) -> airy.AiryProcess:
        """The process whose covariance is predicted."""
        return KPZ.covariances[self.result.model.space.front_shape]

    def band(self) -> Band:
        """Return the scaled covariance with its error."""
        return Curve(self.u[0], self.value).band()


def _cases_with_amplitudes(results: Results) -> list[CaseResult]:
    """Return the results that amplitudes.py has analysed."""
    return [each for each in results if each.replicates and amplitudes.has_amplitudes(each.model)]


def process_amplitudes(results: Results) -> Iterator[ProcessAmplitudes]:
    """Yield the amplitudes of each process for which one experiment gives both A and λ."""
    for members in group_results(_cases_with_amplitudes(results), events_of):
        a = _pool_measured(members, amplitudes.A)
        is_round = is_isotropic(members[0].model.law)  # a circle's λ is its speed
        curvature = _pool_measured(members, speed.SPEED_LIMIT if is_round else limit_shape.LAMBDA)
        if a.value > 0 and curvature.value > 0:
            yield ProcessAmplitudes(members, a, curvature)


def _pool_measured(results: Results, quantity: Quantity) -> Estimate:
    measured = [result for result in results if quantity in result.estimates]
    return pool(measured, quantity) if measured else UNKNOWN


@np.errstate(all="ignore")  # a resample may have a negative amplitude; NaN says so
def predictions_for(process: ProcessAmplitudes) -> list[Prediction]:
    """Return every prediction that a process's cases can test."""
    predictions = _moments_of_chi(process) + _covariance_ratios(process)
    predicted: dict[Quantity, Estimate] = {
        A_FROM_WIDTH: process.a,
        STRIP_LOSS: combine(np.multiply, process.a, process.curvature).scaled_by(1 / 2),
    }
    strips = _fit_strips(process.members)
    return predictions + [Prediction(fit, predicted[fit.quantity]) for fit in strips]


def _moments_of_chi(process: ProcessAmplitudes) -> list[Prediction]:
    predictions = []
    for result in process.members:
        if STRIP_SPEED in result.estimates:
            continue  # a strip is there for the predictions about strips
        chi = KPZ.height_laws[result.model.space.front_shape]
        for quantity, amplitude, power, exact in (
            (CHI_MEAN, MEAN_AMPLITUDE, KPZ.beta, chi.mean),
            (CHI_VAR, VARIANCE_AMPLITUDE, KPZ.variance_exponent, chi.variance),
        ):
            if fit := result.fits.get(amplitude):
                scale = replace(process.gamma, draws=process.gamma.draws ** float(power))
                moment = combine(np.divide, fit.estimate, scale)
                measured = FamilyFit.for_one_case(result, quantity, moment, "t", fit)
                predicted = Estimate(np.full_like(moment.draws, exact))
                predictions.append(Prediction(measured, predicted))
    return predictions


@np.errstate(all="ignore")
def scaled_covariances(process: ProcessAmplitudes) -> list[ScaledCovariance]:
    """Return the scaled covariance of each of a process's cases that has not felt its box."""
    curves = []
    for result in process.members:
        covariance = result.details.get(CovarianceDraws)
        if covariance is None or VARIANCE_AMPLITUDE not in result.fits:
            continue
        if covariance.time > result.scales.free_time:
            continue
        count = min(len(process.gamma.draws), len(covariance.curve.draws))
        gamma_t = process.gamma.draws[:count, None] * covariance.time
        variance_scale = gamma_t ** float(KPZ.variance_exponent)
        u = process.a.draws[:count, None] * covariance.curve.x / 2 / variance_scale
        near = u[0] <= airy.GREATEST_U
        if near.any():
            value = covariance.curve.draws[:count] / variance_scale
            curves.append(ScaledCovariance(result, u=u[:, near], value=value[:, near]))
    return curves


def _covariance_ratios(process: ProcessAmplitudes) -> list[Prediction]:
    """Divide the sum of the measured covariances by that of Airy's, each draw with its own u."""
    predictions = []
    for scaled in scaled_covariances(process):
        inside = (scaled.u[0] >= _COMPARED_U[0]) & (scaled.u[0] <= _COMPARED_U[1])
        if inside.any():
            u = scaled.u[:, inside]
            exact = scaled.process.scaled_covariance(np.minimum(u, airy.GREATEST_U))
            ratios = Curve(u[0], scaled.value[:, inside] / exact.mean(axis=1, keepdims=True))
            fit = fits.mean_value(ratios, _COMPARED_U)
            draws = _at_infinite_time(scaled.result, fit.estimate).draws
            ratio = Estimate(draws, drift_p_value=process.gamma.drift_p_value)
            measured = FamilyFit.for_one_case(scaled.result, COVARIANCE_RATIO, ratio, "u", fit)
            predictions.append(Prediction(measured, Estimate(np.ones(len(u)))))
    return predictions


def _at_infinite_time(result: CaseResult, ratio: Estimate) -> Estimate:
    """Return a ratio of covariances at one time, with the corrections to scaling in its error."""
    prior = growth.variance_prior(result.model)
    terms = partial(prior.terms, result.scales.times())
    corrections = Corrections(terms, limits.seed_of(result, COVARIANCE_RATIO), least_points=1)
    time = np.array([result.details[CovarianceDraws].time])
    return corrections.level(Curve(time, ratio.draws[:, None]), (0.0, np.inf)).estimate


def _fit_strips(results: Results) -> Iterator[FamilyFit]:
    for family in saturation.strip_families(results):
        linear = partial(Corrections.amplitude, power=1)
        fitter = saturation.strip_fitter(family, A_FROM_WIDTH, linear, saturation.WIDTH_PRIOR)
        yield from family.fit(A_FROM_WIDTH, saturation.squared_width, fitter)
        if all(STRIP_SPEED in member.estimates for member in family.members):
            yield from family.fit(STRIP_LOSS, STRIP_SPEED, partial(_fit_loss, family))


def fit_across(results: Results) -> Iterator[FamilyFit]:
    """Yield the measured numbers. Those from strips are given even without both amplitudes."""
    for process in process_amplitudes(results):
        for prediction in _moments_of_chi(process) + _covariance_ratios(process):
            yield prediction.measured
    yield from _fit_strips(_cases_with_amplitudes(results))


def _amplitudes_table(results: Results) -> pd.DataFrame:
    rows = []
    for process in process_amplitudes(results):
        names = {"experiment": process.members[0].experiment, "case": shared_name(process.members)}
        values = {"kpz_a": process.a, "kpz_lambda": process.curvature, "kpz_gamma": process.gamma}
        rows.append(names | estimate_cells(values, list_drifting=True))
    return table_of(rows, estimate_columns("kpz_a", "kpz_lambda", "kpz_gamma"))


def _predictions_table(results: Results) -> pd.DataFrame:
    rows = []
    for process in process_amplitudes(results):
        for prediction in predictions_for(process):
            measured = prediction.measured
            estimates = {
                "value": measured.estimate,
                "predicted": prediction.predicted,
                "ratio": prediction.ratio,
            }
            row = name_cells(measured.family) | {"quantity": measured.quantity.name}
            rows.append(row | estimate_cells(estimates, list_drifting=True))
    return table_of(rows, ["quantity", *estimate_columns("value", "predicted", "ratio")])


def _covariance_table(results: Results) -> pd.DataFrame:
    columns = ["u", "value", "value_se", "airy"]
    rows = []
    for process in process_amplitudes(results):
        for scaled in scaled_covariances(process):
            band = scaled.band()
            exact = scaled.process.scaled_covariance(band.x)
            for point in zip(band.x, band.value, band.error, exact, strict=True):
                rows.append(name_cells(scaled.result) | dict(zip(columns, point, strict=True)))
    return table_of(rows, columns)


TOPIC = Topic(
    section=amplitudes.SECTION,
    tables={
        "amplitudes": _amplitudes_table,
        "predictions": _predictions_table,
        "scaled_covariance": _covariance_table,
    },
    fit_across=fit_across,
)
