"""The hitting times τ and σ: the speed, their variances, and how far the bulk lags."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from slfvrun.analysis.output.frames import curve_table
from slfvrun.analysis.quantities import Estimator, Quantity
from slfvrun.analysis.stats import fits, windows
from slfvrun.analysis.stats.resampling import Band, Curve
from slfvrun.analysis.stats.variations import START_QUARTERED
from slfvrun.analysis.topic import MAIN, Results, Topic, always
from slfvrun.analysis.workbench import Setup, Workbench
from slfvrun.model.replicate import Replicate

SPEED = Estimator(
    name="speed", curve="tau_mean", fitter=fits.line, transform=np.reciprocal, window="speed"
)
SPEED_RATIO = Quantity(name="speed_ratio", symbol="speed / γ_determ")
VAR_TAU_EXPONENT = Estimator(
    name="var_tau_exponent",
    symbol="Var τ exp.",
    curve="tau_var",
    of_variance=True,
    fitter=fits.power,
    window="var_tau",
    window_table=True,
    widening=START_QUARTERED,
)
VAR_SIGMA_EXPONENT = Estimator(
    name="var_sigma_exponent",
    symbol="Var σ exp.",
    curve="sigma_var",
    of_variance=True,
    fitter=fits.power,
    window="var_sigma",
    widening=START_QUARTERED,
)
LAG = Estimator(
    name="lag",
    symbol="σ − τ",
    curve="lag",
    fitter=fits.level,
    window="lag",
    widening=START_QUARTERED,
)


@dataclass(frozen=True)
class Kept:
    """The mean and the variance over probe rows, or over the rays that equal +x, by probe."""

    tau: np.ndarray
    tau_spread: np.ndarray
    sigma: np.ndarray
    sigma_spread: np.ndarray


@dataclass(frozen=True)
class Curves:
    """For later topics."""

    tau_var: Curve
    sigma_var: Curve
    lag: Curve


@dataclass(frozen=True)
class HittingTimes:
    tau_mean: Band
    tau_var: Band
    tau_var_slopes: Band
    sigma_mean: Band
    sigma_var: Band
    sigma_var_slopes: Band
    lag: Band


def keep(replicate: Replicate, setup: Setup) -> Kept:
    rows = setup.directions.axis if setup.radial else slice(None)
    tau, tau_spread = over_rows(replicate.probe_tau[rows, setup.probes])
    sigma, sigma_spread = over_rows(replicate.probe_sigma[rows, setup.probes])
    return Kept(tau=tau, tau_spread=tau_spread, sigma=sigma, sigma_spread=sigma_spread)


def over_rows(times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance, up to the first probe that some row did not reach."""
    reached = np.logical_and.accumulate(np.isfinite(times).all(axis=0))
    times = times[:, : np.count_nonzero(reached)]
    mean = times.sum(axis=0) / len(times)
    return mean, ((times - mean) ** 2).sum(axis=0) / len(times)


def analyse(kept: Kept, work: Workbench) -> HittingTimes:
    case = work.setup.case
    x = work.example.x[work.setup.probes]
    tau_x = x[: kept.tau.shape[1]]
    sigma_x = x[: kept.sigma.shape[1]]
    tau_mean = work.mean_curve(tau_x, kept.tau)
    sigma_mean = work.mean_curve(sigma_x, kept.sigma)
    edge = work.setup.start_radius
    tau_var = Curve(tau_x, work.resampler.variance(kept.tau, kept.tau_spread), edge)
    sigma_var = Curve(sigma_x, work.resampler.variance(kept.sigma, kept.sigma_spread), edge)
    lag = Curve(sigma_x, sigma_mean.draws - tau_mean.draws[:, : len(sigma_x)], edge)
    work.shared.add(Curves(tau_var=tau_var, sigma_var=sigma_var, lag=lag))

    work.fit(SPEED, tau_mean, windows.everything)
    if SPEED in work.result.estimates:
        bound = case.simulation.model.gamma_determ
        work.result.estimates[SPEED_RATIO] = work.result[SPEED].scaled(1 / bound)
    work.fit(VAR_TAU_EXPONENT, tau_var, windows.upper_half_in_log)
    work.fit(VAR_SIGMA_EXPONENT, sigma_var, windows.upper_half_in_log)
    work.fit(LAG, lag, windows.upper_half)
    return HittingTimes(
        tau_mean=tau_mean.band(),
        tau_var=tau_var.band(),
        tau_var_slopes=fits.local_slopes(tau_var),
        sigma_mean=sigma_mean.band(),
        sigma_var=sigma_var.band(),
        sigma_var_slopes=fits.local_slopes(sigma_var),
        lag=lag.band(),
    )


def tables(results: Results) -> dict[str, pd.DataFrame]:
    table = curve_table(
        results,
        HittingTimes,
        abscissa="x",
        columns={
            "tau_mean": lambda found: found.tau_mean,
            "tau_var": lambda found: found.tau_var,
            "sigma_mean": lambda found: found.sigma_mean,
            "sigma_var": lambda found: found.sigma_var,
            "lag": lambda found: found.lag,
        },
    )
    return {"hitting_times": table}


TOPIC = Topic(
    applies=always,
    keep=keep,
    analyse=analyse,
    quantities=(SPEED, SPEED_RATIO, VAR_TAU_EXPONENT, VAR_SIGMA_EXPONENT, LAG),
    section=MAIN,
    always_in_summary=True,
    tables=tables,
)
