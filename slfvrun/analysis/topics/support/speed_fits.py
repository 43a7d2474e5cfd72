"""Fits of a speed at infinite time, which presume the growth exponent β of the front's class.

The mean time to go a distance r, divided by r, is (1 / v)(1 + b u^(1 − β) + c u + …), where u is
about v t₀ / r. The mean position at time t, divided by t, is v times a like series in
u = t₀ / t.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import Estimator
from slfvrun.analysis.stats.corrections import Corrections, power_series
from slfvrun.analysis.stats.fits import Fitter
from slfvrun.analysis.topics.support.limits import seed_of


@dataclass(frozen=True)
class SpeedPrior:
    """The priors on the coefficients of u^(1 − β), u, u^(2 − 2β) and u^(2 − β)."""

    widths: tuple[float, float, float, float]
    means: tuple[float, float, float, float] = (0, 0, 0, 0)


# In units of t₀, b is much the same for all shapes. The third term arises when the mean time is
# inverted, and is β b² E χ² / (E χ)².
FLAT_POSITIONS = SpeedPrior(widths=(0.3, 0.4, 0.3, 0.5), means=(-0.6, 0, 0.3, 0))
# By duality, these have the law of τ from a half-plane, and b is the opposite of that above. The
# constant c is the wait for the first event and for the last.
CROSSING_TIMES = SpeedPrior(widths=(0.3, 0.5, 0.4, 0.4), means=(0.6, 0.5, 0, 0))
# These two are for fits in which b is free.
RADIAL_POSITIONS = SpeedPrior(widths=(0, 3, 3, 3))
RAYS = SpeedPrior(widths=(0, 2, 1, 1))

_MODEL_WORTH = 20  # in replicates; the noise of these curves is nearly a random walk
_FROM_A_DISC = (0.5, 0.5, 0.5)  # the widths of the terms by which b changes as a disc is outgrown


def with_prior_on_b(
    context: CaseContext, estimator: Estimator, prior: SpeedPrior, unit: float
) -> Fitter:
    """Return the fitter of a mean speed or slowness against x, where u = unit / x."""
    if not context.theory.has_extent:
        return with_free_b(context, estimator, prior, unit)
    corrections, expected = _corrections(context, estimator, prior, unit, first_term=0)
    return partial(replace(corrections, model_worth=_MODEL_WORTH).asymptote, expected=expected)


def with_free_b(
    context: CaseContext, estimator: Estimator, prior: SpeedPrior, unit: float
) -> Fitter:
    """Return the same fitter with no prior on b, whose slope then estimates that term."""
    if not context.theory.has_extent:  # distance is then a straight line in time
        exact = Corrections(lambda x: np.empty((0, len(x))), 0, context.result.replicates)
        return partial(exact.asymptote, power=-1)
    corrections, expected = _corrections(context, estimator, prior, unit, first_term=1)
    return partial(corrections.asymptote, power=float(context.theory.beta - 1), expected=expected)


def _corrections(
    context: CaseContext, estimator: Estimator, prior: SpeedPrior, unit: float, first_term: int
) -> tuple[Corrections, Callable[[np.ndarray], np.ndarray]]:
    """Return the corrections from `first_term` on, and the factor that their means make."""
    beta, scales = float(context.theory.beta), context.scales
    powers = np.array([1 - beta, 1, 2 - 2 * beta, 2 - beta])[first_term:, None]
    wait = max(context.model.initial_wait / (scales.t0 * scales.delay_of_mean), 1)  # it adds to c
    size = scales.correction_size
    widths = (np.array(prior.widths) * (1, size * wait, size, size))[first_term:, None]
    disc = context.front.start_radius / scales.event_width * unit  # as an x
    delayed = unit * scales.delay_of_mean

    def terms(x: np.ndarray) -> np.ndarray:
        from_disc = power_series((disc / (disc + x)) ** beta, _FROM_A_DISC)
        return np.vstack([widths * (delayed / x) ** powers, (unit / x) ** (1 - beta) * from_disc])

    def expected(x: np.ndarray) -> np.ndarray:
        return 1 + np.array(prior.means[first_term:]) @ (unit / x) ** powers

    seed = seed_of(context.result, estimator)
    return Corrections(terms, seed, context.result.replicates), expected
