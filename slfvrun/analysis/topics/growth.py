"""KPZ growth at late times: the limiting speed, and exponents that allow for a constant term."""

from dataclasses import dataclass

import numpy as np

from slfvrun.analysis import expansions, fits, windows
from slfvrun.analysis.fits import NotEstimable, Window
from slfvrun.analysis.quantities import Estimator, half
from slfvrun.analysis.resampling import Band, Curve
from slfvrun.analysis.topic import KPZ, Nothing, Topic, always, keep_nothing
from slfvrun.analysis.topics import hitting_times, saturation, width
from slfvrun.analysis.workbench import NOTHING_REACHED, Workbench

SPEED_LIMIT = Estimator(
    name="speed_limit",
    symbol="speed, t → ∞",
    curve="mean_speed",
    fitter=expansions.limit_in_time,
    window="growth",
)
BETA = Estimator(
    name="beta",
    symbol="β",
    curve="height_var",
    of_variance=True,
    fitter=fits.power,
    transform=half,
    window="growth",
)
BETA_CORRECTED = Estimator(
    name="beta_corrected",
    symbol="β + const.",
    curve="height_var",
    of_variance=True,
    fitter=fits.power_plus_constant,
    transform=half,
    window="growth",
    window_table=True,
)
VAR_TAU_CORRECTED = Estimator(
    name="var_tau_exponent_corrected",
    symbol="Var τ + const.",
    curve="tau_var",
    of_variance=True,
    fitter=fits.power_plus_constant,
    window="hitting",
    window_table=True,
)
VAR_SIGMA_CORRECTED = Estimator(
    name="var_sigma_exponent_corrected",
    symbol="Var σ + const.",
    curve="sigma_var",
    of_variance=True,
    fitter=fits.power_plus_constant,
    window="hitting",
)
LAG_EXPONENT = Estimator(
    name="lag_exponent", symbol="σ − τ exp.", curve="lag", fitter=fits.power, window="lag"
)


@dataclass(frozen=True)
class Growth:
    mean_speed: Band  # position / time


def analyse(_: Nothing, work: Workbench) -> Growth:
    front = work.shared[width.Curves]
    hitting = work.shared[hitting_times.Curves]
    position = front.position_mean
    mean_speed = Curve(position.x, position.draws / position.x)
    late_times = width.late_times(work, factor=100)

    def late_positions(curve: Curve) -> Window:
        """The last two decades of x, beyond where the front detached."""
        if not len(position.x):
            raise NotEstimable(NOTHING_REACHED)
        detached = np.interp(work.result[width.DETACH_TIME].value, position.x, position.draws[0])
        return np.maximum(detached, curve.x[-1] / 100), curve.x[-1]

    if saturation.is_roughening(work.result):
        work.fit(SPEED_LIMIT, mean_speed, late_times)
        work.fit(BETA, front.height_var, late_times)
        work.fit(BETA_CORRECTED, front.height_var, late_times)
        work.fit(VAR_TAU_CORRECTED, hitting.tau_var, late_positions)
        work.fit(VAR_SIGMA_CORRECTED, hitting.sigma_var, late_positions)
        work.fit(LAG_EXPONENT, hitting.lag, windows.upper_half_in_log)
    else:
        saturation.leave_out_growth(work.result, TOPIC.quantities)
    return Growth(mean_speed=mean_speed.band())


TOPIC: Topic[Nothing] = Topic(
    applies=always,
    keep=keep_nothing,
    analyse=analyse,
    quantities=(
        SPEED_LIMIT,
        BETA,
        BETA_CORRECTED,
        VAR_TAU_CORRECTED,
        VAR_SIGMA_CORRECTED,
        LAG_EXPONENT,
    ),
    section=KPZ,
    always_in_summary=True,
)
