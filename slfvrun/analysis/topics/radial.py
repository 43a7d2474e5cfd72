"""How the fluctuations of a radial front grow, over all its directions."""

from dataclasses import replace

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.stats.curves import Curve
from slfvrun.analysis.tabulation import CurveTable
from slfvrun.analysis.topic import Arrays, Topic
from slfvrun.analysis.topics import growth, limit_shape
from slfvrun.model.replicate import Replicate

TABLE = CurveTable("t")
# Each direction's own variance, averaged over the rays.
RADIUS_VAR = TABLE.add_curve("radius_var", is_variance=True)

RADIAL_BETA = replace(growth.BETA, name="radial_beta", symbol="β slope, all rays", curve=RADIUS_VAR)
RADIAL_BETA_CORRECTED = replace(
    growth.BETA_CORRECTED,
    name="radial_beta_corrected",
    symbol="β, all rays",
    curve=RADIUS_VAR,
    window_table=False,
)


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return the radius's mean and variance over each direction's rays, at each profile time."""
    directions = context.directions
    profiles = replicate.profiles[context.profile_indices, :: directions.stride]
    radius = directions.means(profiles)
    spread = directions.means((profiles - radius[:, directions.of_ray]) ** 2)
    return {"radius": radius, "spread": spread}


def analyse(context: CaseContext, radius: np.ndarray, spread: np.ndarray) -> None:
    """Estimate β from the variance of the radius."""
    variances = context.resampler.variance(radius, spread)
    context.record(RADIUS_VAR, Curve(context.profile_t, variances @ context.directions.shares))
    growth.fit_betas(context, RADIAL_BETA, RADIAL_BETA_CORRECTED)


TOPIC = Topic(
    front_shape="radial",
    dimensions=(2, 3),
    applies=CaseContext.has_profiles,
    extract=extract,
    analyse=analyse,
    quantities=(RADIAL_BETA, RADIAL_BETA_CORRECTED),
    section=limit_shape.SECTION,
    tables={"radial_fluctuations": TABLE.build},
)
