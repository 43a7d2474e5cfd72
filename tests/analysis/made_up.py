"""Replicates with known answers, analysed as stored ones are."""

import functools
from dataclasses import replace
from unittest import mock

import numpy as np

from slfvrun.analysis.case import analyse_case
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.corrections import Corrections
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.analysis.study import fit_families
from slfvrun.analysis.theory.tracy_widom import GOE
from slfvrun.analysis.topics.hitting_times import SPEED
from slfvrun.config.experiment import load_experiment
from slfvrun.model.replicate import Replicate
from tests.support import ROOT, case_of, sizes

X = np.arange(61.0)
T = np.arange(1.0, 201)
TRUE_SPEED = 0.05
KPZ_SPEED = 1.5
TRUE_LAG = 12.0
DETACH = 40.0
PROFILE_T = np.geomspace(5, 200, 7)
STUDIES = 200

BLANK = Replicate(
    x=X,
    probe_tau=X[None] / TRUE_SPEED,
    probe_sigma=X[None] / TRUE_SPEED + TRUE_LAG,
    t=T,
    front_position=TRUE_SPEED * T,
    front_width=np.sqrt(T),
    profile_t=np.empty(0),
    profiles=np.empty((0, 1), int),
    front_types=np.empty((0, 0), int),
    detach_time=DETACH,
    barrier_time=np.nan,
    end_time=T[-1],
)


def made_up(**arrays):
    return replace(BLANK, **arrays)


def box_case(height=400, boundary="open", analysis=None, **keys):
    analysis = {"probes": {"first": 1, "spacing": 1}, "resamples": 100, **(analysis or {})}
    return case_of(sizes((2, 1)), 59, height, 1, boundary, analysis=analysis, **keys)


def natural_case(height, boundary="periodic", record=(), **keys):
    """Unit squares with t₀ = 1, whose front goes about 300 by the last of the times `T`."""
    record = {"profile_spacing": 1, "probe_spacing": 5, **dict(record)}
    keys |= {"analysis": {"probes": {"first": 5, "spacing": 5}, "resamples": 100}, "intensity": 1}
    return case_of(sizes((1, 1)), 300, height, 1, boundary, step=0, record=record, **keys)


def analyse_replicates(replicates, case=None, seed=0, earliest_end=np.inf, with_slopes=False):
    """Local slopes take much of the time, so they are made only if asked for."""
    slopes = fits.local_slopes if with_slopes else lambda _: None
    with mock.patch.object(fits, "local_slopes", slopes):
        return analyse_case(
            experiment="made up",
            case=case or box_case(),
            indices=np.arange(len(replicates)),
            replicates=enumerate(replicates),
            earliest_end=earliest_end,
            rng=np.random.default_rng(seed),
        )


def walk(variance, rng, rows=1):
    """Strongly correlated noise with a given rising variance."""
    steps = np.sqrt(np.diff(variance, prepend=0))
    return np.cumsum(steps * rng.standard_normal((rows, len(variance))), axis=1)


def paper_like(rng):
    width = np.where(T <= DETACH, (T / DETACH) ** 0.6, (T / DETACH) ** 0.3)
    noise = walk(X**0.5, rng)
    return made_up(
        probe_tau=X / TRUE_SPEED + noise,
        probe_sigma=X / TRUE_SPEED + TRUE_LAG + noise + walk(X**0.5, rng),
        front_width=width * (1 + 0.04 * walk(np.log(1 + T), rng)[0]),
        detach_time=DETACH + rng.normal(),
    )


def flat_position(t, speed, gamma):
    """The mean position of a flat front, up to the term in t^(−1/3)."""
    mean_square = (GOE.mean**2 + GOE.variance) * np.cbrt(gamma * t) ** 2
    return speed * t + GOE.mean * np.cbrt(gamma * t) + 0.5 + mean_square / (3 * speed * t)


def kpz_like(rng):
    """Each variance has a constant term, which is a correction to its scaling."""
    rows, x = 256, 5 * X
    position = flat_position(T, KPZ_SPEED, gamma=1) + 0.1 * walk(T ** (2 / 3), rng)[0]
    # Gamma(k) has skewness 2 / √k and excess kurtosis 6 / k. Neighbours repeat, as in a front.
    heights = rng.gamma(25, size=(len(PROFILE_T), rows // 2)).repeat(2, axis=1)
    return made_up(
        x=x,
        probe_tau=x / KPZ_SPEED + walk(2 + x**0.7, rng, 30),
        probe_sigma=x / KPZ_SPEED + TRUE_LAG + walk(1 + x**0.6, rng, 30),
        front_position=position,
        front_width=np.sqrt((1 + 0.99 * T ** (2 / 3)) * (1 + 0.02 * walk(np.log(1 + T), rng)[0])),
        profile_t=PROFILE_T,
        profiles=heights,
        detach_time=2.0,
    )


def brownian(rng):
    return made_up(profile_t=T[-1:], profiles=walk(np.arange(512.0), rng))


def coarsening(rng):
    walls = rng.random(2000) < 2 * PROFILE_T[:, None] ** (-2 / 3)
    return made_up(
        profile_t=PROFILE_T, profiles=np.zeros(walls.shape), front_types=np.cumsum(walls, axis=1)
    )


CASES = {
    paper_like: box_case(),
    kpz_like: natural_case(256),
    brownian: natural_case(512, "open", record={"front_span": [-255, 256]}),
    coarsening: natural_case(2000, record={"types": True}),
}


@functools.cache
def studies(maker, count=STUDIES):
    rng = np.random.default_rng(0)
    size = 100 if maker is kpz_like else 60  # the skewness needs 100
    return [
        analyse_replicates([maker(rng) for _ in range(size)], CASES[maker], seed)
        for seed in range(count)
    ]


def with_speeds(name, speed_of, rng=None, quantity=SPEED):
    """A shipped config's cases, with made-up speeds that are 1% uncertain if there is an rng."""
    results = []
    for case in _shipped_cases(name):
        noise = rng.normal(0, 0.01) + np.append(0, rng.normal(0, 0.01, 200)) if rng else np.zeros(3)
        estimate = Estimate(speed_of(case) * (1 + noise))
        results.append(CaseResult(name, case, replicates=10, estimates={quantity: estimate}))
    return results


@functools.cache
def _shipped_cases(name):
    return load_experiment(ROOT / "configs" / f"{name}.yaml").cases


def family_fits(results):
    """The first family's fits, by name."""
    return {each.quantity.name: each.fit for each in reversed(fit_families(results))}


def family_estimates(results):
    return {name: fit.estimate for name, fit in family_fits(results).items()}


def advice_for(result, quantity):
    """Return why a quantity is missing, and check that the user is advised of it."""
    assert result.omitted[quantity].needs_advice
    return str(result.omitted[quantity])


def silent_reason(result, quantity):
    """Return why a quantity is missing, and check that the user is not advised of it."""
    assert not result.omitted[quantity].needs_advice
    return str(result.omitted[quantity])


def without_corrections():
    """Return a context in which the error of a limit is that of its noise alone."""
    return mock.patch.object(Corrections, "_sizes", lambda _, *shape: np.zeros(shape))


def noise_of(fit):
    """Return the statistical part of a fit's error."""
    return fit.estimate.error * np.sqrt(1 - fit.systematic_share**2)


def assert_covers(estimates, truth, noise=None):
    """Intervals of 1.96 errors hold the truth about 95% of the time, and are not too wide.

    The error of a limit also allows for corrections to scaling, which are the same in every study.
    Give its statistical parts as `noise`: it is those that must match the scatter.
    """
    values, errors = np.array([(each.value, each.error) for each in estimates]).T
    scores = (values - truth) / errors
    assert np.mean(np.abs(scores) < 1.96) > 0.95 - 3.5 * np.sqrt(0.05 / len(scores)), scores
    assert root_mean_square(scores) < 1.3, (scores.mean(), scores.std())
    if noise is None:
        assert root_mean_square(scores) > 0.75, (scores.mean(), scores.std())
    else:
        assert 0.75 < values.std(ddof=1) / root_mean_square(noise) < 1.3


def assert_fits_cover(fits, truth):
    """The same for fits, each of which knows the statistical part of its error."""
    has_corrections = any(fit.systematic_share for fit in fits)
    noise = [noise_of(fit) for fit in fits] if has_corrections else None
    assert_covers([fit.estimate for fit in fits], truth, noise)


def assert_results_cover(results, quantity, truth):
    if quantity in results[0].fits:
        assert_fits_cover([each.fits[quantity] for each in results], truth)
    else:
        assert_covers([each[quantity] for each in results], truth)


def root_mean_square(values):
    return np.sqrt(np.mean(np.square(values)))
