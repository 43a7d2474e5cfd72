"""The exponents of geodesics: the fastest paths from a point to a straight line.

A path's *offset* is how far along the line it ends, from the foot of the perpendicular.
"""

from dataclasses import replace

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import Estimator
from slfvrun.analysis.stats import fits, windows
from slfvrun.analysis.tabulation import CurveTable
from slfvrun.analysis.topic import Topic
from slfvrun.analysis.topics import crossings, limit_shape
from slfvrun.analysis.topics.support.late_windows import beyond_the_disc

SLOPES_TABLE = CurveTable("x")
OFFSET_SLOPES = SLOPES_TABLE.add_curve("local_slope")

WANDERING_EXPONENT = Estimator(
    "wandering_exponent",
    symbol="wandering",
    curve=crossings.OFFSET_RMS,
    fitter=fits.power,
    window="wandering",
    window_table=True,
    widening=windows.START_QUARTERED,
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
    symbol="Var crossing exp.",
    curve=crossings.CROSSING_VAR,
    fitter=fits.power,
    window="crossing",
    widening=windows.START_QUARTERED,
)
_EXPONENTS = WANDERING_EXPONENT, CROSSING_VAR_EXPONENT, MEDIAN_WANDERING_EXPONENT


def analyse(context: CaseContext) -> None:
    """Estimate the powers with which the offsets, and the crossing times' variance, grow."""
    context.result.curves[OFFSET_SLOPES] = context.result.slopes[crossings.OFFSET_RMS]
    for exponent in _EXPONENTS:
        context.fit(exponent, beyond_the_disc(context, exponent, windows.upper_half_in_log))


TOPIC = Topic(
    front_shape="radial",
    dimensions=(2, 3),
    analyse=analyse,
    quantities=_EXPONENTS,
    section=limit_shape.SECTION,
    tables={"geodesics": crossings.TABLE.build, "wandering_slopes": SLOPES_TABLE.build},
)
