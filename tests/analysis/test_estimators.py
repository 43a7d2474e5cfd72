"""Each estimator finds a known answer, and its error bar covers it at the stated rate."""

import functools

import numpy as np
import pytest

from slfvrun.analysis import fits
from slfvrun.analysis.profiles import (
    GOE_KURTOSIS,
    GOE_SKEWNESS,
    goe_density,
    squared_differences,
    type_statistics,
)
from slfvrun.analysis.resampling import Curve, Estimate, Resampler
from slfvrun.analysis.windows import variations
from tests.analysis.made_up import (
    DETACH,
    LAG,
    SPEED,
    T,
    X,
    a_case,
    analysed,
    assert_covers,
    made_up,
    walk,
)

STUDIES = 200


def paper_like(rng):
    width = np.where(T <= DETACH, (T / DETACH) ** 0.6, (T / DETACH) ** 0.3)
    noise = walk(X**0.5, rng)
    return made_up(
        probe_tau=X / SPEED + noise,
        probe_sigma=X / SPEED + LAG + noise + walk(X**0.5, rng),
        front_width=width * (1 + 0.04 * walk(np.log(1 + T), rng)[0]),
        detach_time=DETACH + rng.normal(),
    )


def kpz_like(rng):
    rows, times = 256, np.array([50.0, 100, 200])
    position = SPEED * T - 0.3 * T ** (1 / 3) + 0.2 + 0.1 * walk(T ** (2 / 3), rng)[0]
    return made_up(
        probe_tau=X / SPEED + walk(2 + X**0.7, rng, 30),
        probe_sigma=X / SPEED + LAG + walk(1 + X**0.6, rng, 30),
        front_position=position,
        front_width=np.sqrt((3 + 0.99 * T ** (2 / 3)) * (1 + 0.02 * walk(np.log(1 + T), rng)[0])),
        profile_t=times,
        # Gamma(k) has skewness 2 / √k and excess kurtosis 6 / k. Neighbours repeat, as in a front.
        profiles=np.repeat(np.round(1000 * rng.gamma(25, size=(3, rows // 2))), 2, axis=1),
        detach_time=2.0,
    )


def brownian(rng):
    return made_up(profile_t=T[-1:], profiles=np.round(100 * walk(np.arange(512.0), rng)))


def coarsening(rng):
    times = np.array([50.0, 100, 200])
    walls = rng.random(2000) < 4 * times[:, None] ** (-2 / 3)
    return made_up(
        profile_t=times, profiles=np.zeros(walls.shape), front_types=np.cumsum(walls, axis=1)
    )


CASES = {
    paper_like: a_case(),
    kpz_like: a_case(256, "periodic"),
    brownian: a_case(
        510, record={"front_rows": [0, 511]}, analysis={"windows": {"roughness": [2, 40]}}
    ),
    coarsening: a_case(2000, "periodic", record={"types": True}),
}


@functools.cache
def studies(maker):
    rng = np.random.default_rng(0)
    return [
        analysed([maker(rng) for _ in range(60)], CASES[maker], seed) for seed in range(STUDIES)
    ]


@pytest.mark.parametrize(
    ("maker", "quantity", "truth"),
    [
        (paper_like, "speed", SPEED),
        (paper_like, "var_tau_exponent", 0.5),
        (paper_like, "var_sigma_exponent", 0.5),
        (paper_like, "lag", LAG),
        (paper_like, "lag_exponent", 0),
        (paper_like, "detach_time", DETACH),
        (paper_like, "beta1", 0.6),
        (paper_like, "beta2", 0.3),
        (kpz_like, "speed_limit", SPEED),
        (kpz_like, "beta_corrected", 1 / 3),
        (kpz_like, "var_tau_exponent_corrected", 0.7),
        (kpz_like, "var_sigma_exponent_corrected", 0.6),
        (kpz_like, "skewness", 0.4),
        (kpz_like, "kurtosis", 0.24),
        (brownian, "alpha", 0.5),
        (coarsening, "sectors_decay", 2 / 3),
        (coarsening, "surviving_types_decay", 2 / 3),
        (coarsening, "local_heterozygosity_decay", 2 / 3),
    ],
)
def test_error_bars_cover_the_truth(maker, quantity, truth):
    assert_covers([each[quantity] for each in studies(maker)], truth)


def test_a_constant_term_biases_the_plain_exponent_and_the_check_sees_it():
    with pytest.raises(AssertionError):
        assert_covers([each["beta"] for each in studies(kpz_like)], 1 / 3)
    assert all(each["beta"].value < 0.3 for each in studies(kpz_like))


def test_the_default_estimators_equal_their_definitions():
    rng = np.random.default_rng(1)
    replicates = [paper_like(rng) for _ in range(9)]
    replicates[4].probe_tau[0, 50:], replicates[6].probe_sigma[0, 41:] = np.nan, np.nan
    replicates[4].probe_sigma[0, 50:], replicates[2].probe_tau[0, 55] = np.nan, np.nan
    result = analysed(replicates)
    tau = np.array([each.tau[1:50] for each in replicates])
    sigma = np.array([each.sigma[1:41] for each in replicates])
    width = np.mean([each.front_width for each in replicates], axis=0)
    early = np.mean([each.detach_time for each in replicates]) >= T

    def slope(x, y):
        return np.polyfit(np.log(x), np.log(y), 1)[0]

    expected = {
        "speed": 1 / np.polyfit(X[1:50], tau.mean(axis=0), 1)[0],
        "var_tau_exponent": slope(X[7:50], tau.var(axis=0, ddof=1)[6:]),  # from √(1 × 49)
        "var_sigma_exponent": slope(X[7:41], sigma.var(axis=0, ddof=1)[6:]),
        "lag": (sigma - tau[:, :40])[:, 20:].mean(),
        "beta1": slope(T[early], width[early]),
        "beta2": slope(T[~early], width[~early]),
        "beta": slope(
            T[~early], (np.mean([each.front_width**2 for each in replicates], axis=0))[~early]
        )
        / 2,
    }
    assert {name: result[name].value for name in expected} == pytest.approx(expected, rel=1e-10)


def test_windows_probes_and_time_step_can_be_changed():
    analysis = {
        "probes": {"first": 2, "spacing": 5},
        "front_interval": 4,
        "windows": {"beta2": [100, None]},
    }
    result = analysed([made_up()] * 2, a_case(analysis=analysis, record={"front_interval": 1}))
    assert result.bands["tau_mean"].x.tolist() == list(range(2, 61, 5))
    assert (result.fits["beta2"].low, result.fits["beta2"].high, result.fits["beta2"].points) == (
        100,
        200,
        26,
    )


def test_samples_after_the_barrier_stay_out_of_the_fits():
    squashed = made_up(front_width=np.where(T <= 150, np.sqrt(T), 0.1))
    result = analysed([squashed] * 2, free_until=150.5)
    assert result["beta2"].value == pytest.approx(0.5)
    assert (result.met_barrier, len(result.bands["width_mean"].x)) == (150.5, 200)


def test_what_cannot_be_estimated_says_why():
    result = analysed([made_up(detach_time=np.nan)])
    assert result["speed"].value == pytest.approx(SPEED)
    assert np.isnan(result["speed"].error)
    assert "two replicates" in result.gaps["var_tau_exponent"]
    assert "detachment" in result.gaps["beta2"]


def test_pooled_rows_that_move_together_add_no_precision():
    rng = np.random.default_rng(2)
    single = [paper_like(rng) for _ in range(20)]
    repeated = [made_up(probe_tau=each.probe_tau.repeat(8, axis=0)) for each in single]
    for quantity in ("speed", "var_tau_exponent"):
        np.testing.assert_allclose(
            analysed(repeated)[quantity].draws, analysed(single)[quantity].draws
        )


def test_the_error_of_a_mean_is_right_even_for_few_replicates():
    values = np.array([1.0, 2, 6])
    draws = Resampler(3, 10_000, np.random.default_rng(0)).mean(values)
    assert Estimate(draws).error == pytest.approx(values.std(ddof=1) / np.sqrt(3), rel=0.03)


def test_nonlinear_fits_and_local_slopes_are_exact_on_exact_data():
    fit = fits.power_plus_constant(Curve(T, np.array([7 + 2 * T**0.61] * 3)), (0, np.inf))
    found = fit.estimate.value, fit.constant.value, np.exp(fit.intercept.value)
    assert found == pytest.approx((0.61, 7, 2), rel=1e-4)
    assert fits.local_slopes(Curve(T, np.array([T**0.4] * 3))).value == pytest.approx(0.4)


def test_the_goe_density_has_its_known_moments():
    s, density = goe_density()
    moments = [np.trapezoid(density * s**k, s) for k in range(5)]
    assert moments == pytest.approx([1, 0, 1, GOE_SKEWNESS, 3 + GOE_KURTOSIS], abs=2e-4)


def test_the_histogram_recovers_a_density_on_a_coarse_lattice():
    rng = np.random.default_rng(3)
    heights = np.round(rng.normal(0, 7, (100, 1, 1000)))
    band = analysed(
        [made_up(profile_t=T[-1:], profiles=each) for each in heights], a_case(1000, "periodic")
    ).bands["histogram"]
    assert band.value == pytest.approx(np.exp(-(band.x**2) / 2) / np.sqrt(2 * np.pi), abs=0.012)


def test_profile_statistics_by_hand():
    profile, types = np.array([0, 1, 3, 0]), np.array([7, 7, 2, 2, 5, 7])
    assert squared_differences(profile, np.array([1, 2]), periodic=False) == pytest.approx(
        [14 / 3, 5]
    )
    assert squared_differences(profile, np.array([1]), periodic=True) == pytest.approx([14 / 4])
    assert type_statistics(types, 2, periodic=False) == pytest.approx([4, 3, 22 / 36, 1])
    assert type_statistics(types, 2, periodic=True) == pytest.approx([3, 3, 22 / 36, 5 / 6])


def test_variations_refit_on_other_windows_and_time_steps():
    curve = Curve(T, np.array([np.where(T <= 20, T / 20, (T / 20) ** 0.25)] * 3))
    usual = fits.power(curve, (2, 200))
    moved = {
        each.change: each for each in variations(fits.power, curve, (2, 200), usual, coarser=True)
    }
    assert moved["first half"].estimate.value == pytest.approx(1)
    assert moved["second half"].shift.value == pytest.approx(0.25 - usual.estimate.value)
    coarse = np.polyfit(np.log(T[9::10]), np.log(curve.draws[0, 9::10]), 1)[0]
    assert moved["time step × 10"].estimate.value == pytest.approx(coarse)
