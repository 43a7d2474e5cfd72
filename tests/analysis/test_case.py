import numpy as np
import pytest

from slfvrun.analysis.topics.growth import BETA
from slfvrun.analysis.topics.hitting_times import (
    LAG,
    SPEED,
    TAU_MEAN,
    VAR_SIGMA_EXPONENT,
    VAR_TAU_EXPONENT,
)
from slfvrun.analysis.topics.roughness import ALPHA
from slfvrun.analysis.topics.types import SECTORS_DECAY
from slfvrun.analysis.topics.width import BETA1, BETA2
from tests.analysis.made_up import (
    TRUE_SPEED,
    T,
    X,
    advice_for,
    analyse_replicates,
    box_case,
    made_up,
    paper_like,
)


def test_the_default_estimators_equal_their_definitions():
    rng = np.random.default_rng(1)
    replicates = [paper_like(rng) for _ in range(9)]
    replicates[2].probe_tau[0, 55] = np.nan
    replicates[4].probe_tau[0, 50:] = np.nan
    replicates[4].probe_sigma[0, 50:] = np.nan
    replicates[6].probe_sigma[0, 41:] = np.nan
    result = analyse_replicates(replicates)
    tau = np.array([each.tau[1:50] for each in replicates])
    sigma = np.array([each.sigma[1:41] for each in replicates])
    width = np.mean([each.front_width for each in replicates], axis=0)
    squares = np.mean([each.front_width**2 for each in replicates], axis=0)
    early = np.mean([each.detach_time for each in replicates]) >= T

    def slope(x, y):
        return np.polyfit(np.log(x), np.log(y), 1)[0]

    expected = {
        SPEED: 1 / np.polyfit(X[1:50], tau.mean(axis=0), 1)[0],
        VAR_TAU_EXPONENT: slope(X[7:50], tau.var(axis=0, ddof=1)[6:]),  # from √(1 × 49)
        VAR_SIGMA_EXPONENT: slope(X[7:41], sigma.var(axis=0, ddof=1)[6:]),
        LAG: (sigma - tau[:, :40])[:, 20:].mean(),
        BETA1: slope(T[early], width[early]),
        BETA2: slope(T[~early], width[~early]),
        BETA: slope(T[~early], squares[~early]) / 2,
    }
    assert {each: result[each].value for each in expected} == pytest.approx(expected, rel=1e-10)


def test_windows_probes_and_time_step_can_be_changed():
    analysis = {
        "probes": {"first": 2, "spacing": 5},
        "front_interval": 4,
        "windows": {"beta2": [100, None]},
    }
    result = analyse_replicates(
        [made_up()] * 2, box_case(analysis=analysis, record={"front_interval": 1})
    )
    assert result.curves[TAU_MEAN].x.tolist() == list(range(2, 61, 5))
    fit = result.fits[BETA2]
    assert (fit.low, fit.high, fit.points) == (100, 200, 26)


def test_what_cannot_be_estimated_says_why():
    result = analyse_replicates([made_up(detach_time=np.nan)])
    assert result[SPEED].value == pytest.approx(TRUE_SPEED)
    assert np.isnan(result[SPEED].error)
    assert "two replicates" in advice_for(result, VAR_TAU_EXPONENT)
    assert "detachment" in advice_for(result, BETA2)
    assert "no profile" in advice_for(result, ALPHA)
    assert SECTORS_DECAY not in result.omitted  # nobody asked for types
