"""How the fluctuations of a radial front grow, over all its directions."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from slfvrun.analysis.disc_start import beyond_the_disc
from slfvrun.analysis.output.frames import curve_table
from slfvrun.analysis.quantities import Estimator, half
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.resampling import Band, Curve
from slfvrun.analysis.stats.variations import START_HALVED
from slfvrun.analysis.topic import Results, Topic
from slfvrun.analysis.topics import limit_shape, width
from slfvrun.analysis.workbench import Setup, Workbench
from slfvrun.model.replicate import Replicate

RADIAL_BETA = Estimator(
    name="radial_beta",
    symbol="β",
    curve="radius_var",
    of_variance=True,
    fitter=fits.power,
    transform=half,
    window="growth",
    widening=START_HALVED,
)
RADIAL_BETA_CORRECTED = Estimator(
    name="radial_beta_corrected",
    symbol="β + const.",
    curve="radius_var",
    of_variance=True,
    fitter=fits.power_plus_constant,
    transform=half,
    window="growth",
    widening=START_HALVED,
)


@dataclass(frozen=True)
class Kept:
    """The mean and the variance over equal rays, by profile time and direction."""

    radius: np.ndarray
    spread: np.ndarray


@dataclass(frozen=True)
class Fluctuations:
    radius_var: Band  # each direction's own variance, averaged over the rays


def keep(replicate: Replicate, setup: Setup) -> Kept:
    directions = setup.directions
    profiles = replicate.profiles[setup.profile_indices, :: directions.stride]
    radius = directions.means(profiles)
    spread = directions.means((profiles - radius[:, directions.of_ray]) ** 2)
    return Kept(radius=radius, spread=spread)


def analyse(kept: Kept, work: Workbench) -> Fluctuations:
    variances = work.resampler.variance(kept.radius, kept.spread)
    radius_var = Curve(work.setup.profile_t, variances @ work.setup.directions.shares)
    late = beyond_the_disc(work, RADIAL_BETA, width.late_times(work, factor=100), in_time=True)
    work.fit(RADIAL_BETA, radius_var, late)
    work.fit(RADIAL_BETA_CORRECTED, radius_var, late)
    return Fluctuations(radius_var=radius_var.band())


def tables(results: Results) -> dict[str, pd.DataFrame]:
    table = curve_table(results, Fluctuations, "t", {"radius_var": lambda found: found.radius_var})
    return {"radial_fluctuations": table}


TOPIC = Topic(
    applies=lambda setup: setup.radial and setup.has_profiles(),
    keep=keep,
    analyse=analyse,
    quantities=(RADIAL_BETA, RADIAL_BETA_CORRECTED),
    section=limit_shape.SECTION,
    tables=tables,
)
