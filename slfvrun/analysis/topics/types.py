"""Genetic types along the front, and how fast their diversity decays."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import EXPONENT_ERROR, CurveSpec, Estimator
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.corrections import Corrections
from slfvrun.analysis.tabulation import CurveTable
from slfvrun.analysis.topic import Arrays, ReportSection, Topic
from slfvrun.analysis.topics.support import limits
from slfvrun.analysis.topics.support.late_windows import late_times
from slfvrun.model.replicate import Replicate

TABLE = CurveTable("t")
SECTORS = TABLE.add_curve("sectors", has_slopes=True)
SURVIVING_TYPES = TABLE.add_curve("surviving_types")
HETEROZYGOSITY = TABLE.add_curve("heterozygosity")
LOCAL_HETEROZYGOSITY = TABLE.add_curve("local_heterozygosity")
PROFILE_POSITION = CurveSpec("profile_position", x_label="t")  # the mean over all the lines

_decay = partial(
    Estimator,
    transform=np.negative,
    window="types",
    tolerable_error=EXPONENT_ERROR,
    assumes_neutrality=True,
)
SECTORS_DECAY = _decay(
    "sectors_decay", curve=SECTORS, predicted=lambda theory: theory.decay_exponent
)
SURVIVING_TYPES_DECAY = _decay("surviving_types_decay", curve=SURVIVING_TYPES)
# The heterozygosity stays near 1 until few types are left, so this slope has no limit to estimate.
HETEROZYGOSITY_DECAY = _decay(
    "heterozygosity_decay",
    symbol="− heterozygosity slope",
    curve=HETEROZYGOSITY,
    fitter=fits.power,
    over_window=True,
)
LOCAL_HETEROZYGOSITY_DECAY = _decay("local_heterozygosity_decay", curve=LOCAL_HETEROZYGOSITY)
DECAYS = (SECTORS_DECAY, SURVIVING_TYPES_DECAY, HETEROZYGOSITY_DECAY, LOCAL_HETEROZYGOSITY_DECAY)

SECTION = ReportSection(
    name="types",
    heading="Genetic types",
    table_title="Genetic types: a quantity falls as time to the minus its decay",
)


class Diversity(NamedTuple):
    """The measures of one front's diversity, each named as its curve is."""

    sectors: int
    surviving_types: int
    heterozygosity: float  # the chance that two points of the front differ in type
    local_heterozygosity: float  # the same chance for points as far apart as the largest event


def applies(context: CaseContext) -> bool:
    """Return whether a case records types."""
    return context.simulation.heredity.has_types and context.has_profiles()


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return the front's mean position and each measure of its diversity, by profile time."""
    front = context.front
    positions = front.lengths(replicate.profiles[context.profile_indices]).mean(axis=1)
    measures = []
    for index, position in zip(context.profile_indices, positions, strict=True):
        lag = front.lines_in_an_event(position)
        if front.rounding_step:
            lag = max(round(lag), 1)
        measures.append(diversity(replicate.front_types[index], lag, periodic=front.wraps))
    by_measure = np.array(measures, float).T
    return {"position": positions} | dict(zip(Diversity._fields, by_measure, strict=True))


def diversity(types: np.ndarray, lag: float, periodic: bool) -> Diversity:
    """Return the diversity of one front, from its type on each line.

    The local heterozygosity compares lines `lag` apart, interpolating between whole lags.
    """
    lines = len(types)

    def differ(distance: int) -> np.ndarray:
        unlike = types != np.roll(types, distance)
        return unlike if periodic else unlike[distance:]

    local = math.nan
    if math.ceil(lag) < lines:
        nearer = differ(math.floor(lag)).mean()
        local = nearer + lag % 1 * (differ(math.ceil(lag)).mean() - nearer)
    _, counts = np.unique(types, return_counts=True)
    boundaries = int(differ(1).sum())
    return Diversity(
        sectors=max(boundaries, 1) if periodic else boundaries + 1,
        surviving_types=len(counts),
        heterozygosity=1 - np.sum((counts / lines) ** 2),
        local_heterozygosity=local,
    )


def analyse(context: CaseContext, position: np.ndarray, **measures: np.ndarray) -> None:
    """Record each measure of diversity, and estimate the power with which it decays."""
    context.record_mean(PROFILE_POSITION, context.profile_t, position)
    for decay in DECAYS:
        context.record_mean(decay.curve, context.profile_t, measures[decay.curve.name])
    # On a growing circle the sectors level off, and no power of time describes them.
    if context.front.keeps_its_length:
        context.fit(HETEROZYGOSITY_DECAY, late_times(context, end_to_start_ratio=10))
        times = context.scales.times(resolution=float(context.front.lines.spacing))
        for decay in (SECTORS_DECAY, SURVIVING_TYPES_DECAY, LOCAL_HETEROZYGOSITY_DECAY):
            limits.fit_limit(context, decay, Corrections.exponent, times, limits.USUAL)


TOPIC = Topic(
    suits_varying_speed=True,
    applies=applies,
    extract=extract,
    analyse=analyse,
    quantities=DECAYS,
    section=SECTION,
    tables={"types": TABLE.build},
)
