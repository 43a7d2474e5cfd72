"""The covariance of two heights in the last profile, against their distance along the front."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from slfvrun.analysis.output.frames import curve_table
from slfvrun.analysis.stats.resampling import Curve
from slfvrun.analysis.topic import Results, Topic
from slfvrun.analysis.topics import amplitudes, heights
from slfvrun.analysis.workbench import Setup, Workbench
from slfvrun.model.replicate import Replicate


@dataclass(frozen=True)
class Kept:
    """Of pairs: a row or a ray that equals +x, and a partner on either side of it."""

    first: np.ndarray  # the mean of the first heights: one number
    partner: np.ndarray  # that of their partners, by lag
    within: np.ndarray  # their covariance about these means, by lag


@dataclass(frozen=True)
class Covariance:
    time: float
    curve: Curve  # against distance, which is along an arc for rays


def applies(setup: Setup) -> bool:
    return amplitudes.applies(setup) and setup.geometry.wraps and len(setup.profile_t) > 0


def _lags(setup: Setup) -> np.ndarray:
    """Rays go as far as 45°."""
    lines = len(setup.geometry.y)
    return heights.log_lags(lines // 4 if setup.radial else lines)


def keep(replicate: Replicate, setup: Setup) -> Kept:
    profile = replicate.profiles[setup.profile_indices[-1]]
    lines = setup.directions.axis if setup.radial else np.arange(len(profile))
    first = profile[lines]
    deviations = first - first.mean()
    means = []
    products = []
    for lag in _lags(setup):
        partners = (profile.take(lines + lag, mode="wrap") + profile[lines - lag]) / 2
        means.append(partners.mean())
        products.append(deviations @ (partners - partners.mean()) / len(lines))
    return Kept(first=first.mean(keepdims=True), partner=np.array(means), within=np.array(products))


def analyse(kept: Kept, work: Workbench) -> Covariance:
    setup = work.setup
    variance = work.resampler.variance
    between = (variance(kept.first + kept.partner) - variance(kept.first - kept.partner)) / 4
    distances = setup.geometry.distances(_lags(setup))
    if setup.radial:
        distances = np.radians(distances) * kept.first.mean()
    curve = Curve(distances, between + work.resampler.mean(kept.within))
    return Covariance(time=float(setup.profile_t[-1]), curve=curve)


def tables(results: Results) -> dict[str, pd.DataFrame]:
    columns = {"covariance": lambda found: found.curve.band()}
    return {"covariance": curve_table(results, Covariance, "distance", columns)}


TOPIC = Topic(
    applies=applies,
    keep=keep,
    analyse=analyse,
    quantities=(),
    section=amplitudes.SECTION,
    tables=tables,
)
