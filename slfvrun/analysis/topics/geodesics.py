"""The exponents of geodesics: the fastest paths from a point to a straight line.

A path's *offset* is how far along the line it ends, from the foot of the perpendicular.
"""

from dataclasses import replace

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import EXPONENT_ERROR, Estimator
from slfvrun.analysis.stats import fits, windows
from slfvrun.analysis.stats.corrections import Corrections
from slfvrun.analysis.tabulation import CurveTable
from slfvrun.analysis.topic import Topic
from slfvrun.analysis.topics import crossings, limit_shape
from slfvrun.analysis.topics.support import limits
from slfvrun.analysis.topics.support.late_windows import beyond_the_disc

SLOPES_TABLE = CurveTable("x")
OFFSET_SLOPES = SLOPES_TABLE.add_curve("local_slope")

WANDERING_EXPONENT = Estimator(
    "wandering_exponent",
    symbol="wandering",
    curve=crossings.OFFSET_RMS,
    window="wandering",
    window_table=True,
    tolerable_error=EXPONENT_ERROR,
    predicted=lambda theory: theory.wandering_exponent,
)
MEDIAN_WANDERING_EXPONENT = replace(
    WANDERING_EXPONENT,
    name="wandering_exponent_median",
    symbol="wandering, median",
    curve=crossings.OFFSET_MEDIAN,
    window_table=False,
)
CROSSING_VAR_EXPONENT = Estimator(
    "crossing_var_exponent",
    symbol="Var crossing slope",
    curve=crossings.CROSSING_VAR,
    fitter=fits.power,
    window="crossing",
    over_window=True,
    tolerable_error=EXPONENT_ERROR,
)
CROSSING_VAR_CORRECTED = Estimator(
    "crossing_var_exponent_corrected",
    symbol="Var crossing exp.",
    curve=crossings.CROSSING_VAR,
    window="crossing",
    tolerable_error=EXPONENT_ERROR,
    predicted=lambda theory: theory.variance_exponent,
)

_OFFSET_PRIOR = limits.Prior(start=3, widths=(0.3, 0.5, 0.5, 0.5))


def analyse(context: CaseContext) -> None:
    """Estimate the powers with which the offsets, and the crossing times' variance, grow."""
    context.result.curves[OFFSET_SLOPES] = context.result.slopes[crossings.OFFSET_RMS]
    late = beyond_the_disc(context, CROSSING_VAR_EXPONENT, windows.upper_half_in_log)
    context.fit(CROSSING_VAR_EXPONENT, late)
    distances = context.scales.distances()
    for exponent, prior in (
        (WANDERING_EXPONENT, _OFFSET_PRIOR),
        (MEDIAN_WANDERING_EXPONENT, _OFFSET_PRIOR),
        (CROSSING_VAR_CORRECTED, limits.TIME_VARIANCE),
    ):
        limits.fit_fluctuations(context, exponent, Corrections.exponent, distances, prior)


TOPIC = Topic(
    front_shape="radial",
    dimensions=(2, 3),
    analyse=analyse,
    quantities=(
        WANDERING_EXPONENT,
        CROSSING_VAR_EXPONENT,
        MEDIAN_WANDERING_EXPONENT,
        CROSSING_VAR_CORRECTED,
    ),
    section=limit_shape.SECTION,
    tables={"geodesics": crossings.TABLE.build, "wandering_slopes": SLOPES_TABLE.build},
)
