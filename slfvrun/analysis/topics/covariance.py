"""The covariance of two heights in the last profile, against their distance along the front."""

from dataclasses import dataclass

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.stats.curves import Curve
from slfvrun.analysis.tabulation import CurveTable
from slfvrun.analysis.topic import Arrays, Topic
from slfvrun.analysis.topics import amplitudes
from slfvrun.analysis.topics.roughness import log_lags
from slfvrun.model.replicate import Replicate

TABLE = CurveTable("distance")  # which is along an arc for rays
COVARIANCE = TABLE.add_curve("covariance")


@dataclass(frozen=True)
class CovarianceDraws:
    """The covariance with its draws, each of which predictions.py rescales."""

    time: float  # of the profile
    curve: Curve


def applies(context: CaseContext) -> bool:
    """Return whether KPZ's amplitudes are measured, and a profile covers the whole front."""
    has_whole_profile = context.front.wraps and len(context.profile_t) > 0
    return amplitudes.has_amplitudes(context.model) and has_whole_profile


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return the moments of pairs of heights, in one replicate.

    The first of a pair is on the +x axis, or on a line that symmetry makes equal to it. Its partner
    is a given number of lines (a lag) away, on either side. The arrays are the mean of the first
    heights and, by lag, the mean of the partners and the covariance about those two means.
    """
    profile = replicate.profiles[context.profile_indices[-1]]
    lines = np.arange(len(profile))[context.front.axis_lines]
    first = profile[lines]
    deviations = first - first.mean()
    means = []
    products = []
    for lag in log_lags(context.front.greatest_lag):
        partners = (profile.take(lines + lag, mode="wrap") + profile[lines - lag]) / 2
        means.append(partners.mean())
        products.append(deviations @ (partners - means[-1]) / len(lines))
    return {
        "first": first.mean(keepdims=True),
        "partner": np.array(means),
        "within": np.array(products),
    }


def analyse(
    context: CaseContext, first: np.ndarray, partner: np.ndarray, within: np.ndarray
) -> CovarianceDraws:
    """Record the covariance: that within a replicate, plus that between the replicates' means."""
    variance = context.resampler.variance
    between = (variance(first + partner) - variance(first - partner)) / 4
    gaps = context.front.coordinate_gaps(log_lags(context.front.greatest_lag))
    distances = context.model.space.distances_along_front(gaps, position=first.mean())
    curve = context.record(COVARIANCE, Curve(distances, between + context.resampler.mean(within)))
    return CovarianceDraws(float(context.profile_t[-1]), curve)


TOPIC = Topic(
    applies=applies,
    extract=extract,
    analyse=analyse,
    section=amplitudes.SECTION,
    tables={"covariance": TABLE.build},
)
