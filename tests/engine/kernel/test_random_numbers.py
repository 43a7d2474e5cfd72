import numpy as np
import pytest
from scipy import stats

from slfvrun.engine.common.random_bits import (
    alias_table,
    fill_with_bits,
    fill_with_waits,
    seeded_generators,
    uniform,
)
from tests.engine.replaying import logged_kernel, uncached_kernel
from tests.support import simulation_of


@pytest.mark.parametrize("count", [1, 2, 3, 8, 1000])
def test_the_alias_table_holds_the_probabilities(count):
    probabilities = np.random.default_rng(count).dirichlet(np.full(count, 0.3))
    threshold, alias = alias_table(probabilities).T
    own = threshold / 2**44
    held = (own + np.bincount(alias, 1 - own, len(own))) / len(own)
    np.testing.assert_allclose(held[:count], probabilities, rtol=0, atol=1e-12)
    assert not held[count:].any()


def test_each_lane_draws_numpys_sfc64():
    generators = seeded_generators(np.random.SeedSequence(0))
    before, bits = generators.copy(), np.zeros((2, 128), np.uint64)
    fill = uncached_kernel(lambda generators, bits: fill_with_bits(generators, bits))
    for row in bits:
        fill(generators, row)
    for lane, words in enumerate(bits.reshape(-1, generators.shape[1]).T):
        numpys = np.random.SFC64()
        numpys.state = {**numpys.state, "state": {"state": before[:, lane].copy()}}
        assert np.array_equal(words, numpys.random_raw(len(words)))


def test_uniforms_and_their_logarithms_are_right_to_rounding_error():
    words = np.random.default_rng(0).integers(2**64, size=2047, dtype=np.uint64)
    words = np.concatenate([words, words >> np.uint64(30), np.array([0, 2**64 - 1], np.uint64)])
    uniforms = np.array(list(map(uncached_kernel(lambda bits: uniform(bits)), words)))
    waits = np.zeros(len(words))
    uncached_kernel(lambda waits, bits: fill_with_waits(waits, bits, 2.0))(waits, words)
    assert (uniforms[-2], uniforms[-1]) == (2.0**-53, 1 - 2.0**-53)
    np.testing.assert_allclose(uniforms, words / 2.0**64, rtol=0, atol=2.0**-52)
    np.testing.assert_allclose(waits, -2 * np.log(uniforms), rtol=1e-15)


@pytest.mark.parametrize("exponent", [0, 1, 2.5])
def test_sizes_in_the_continuum_come_from_the_law_itself(exponent):
    """An event that is centred by the start's edge fires, whatever its size."""
    shapes = {"kind": "power_law", "exponent": exponent, "width": [1, 9], "height": [2, 3]}
    simulation = simulation_of(shapes, 20, 300_000, 5, "periodic", step=0, stop={"time": 0.5})
    kernel, fired = logged_kernel(simulation, 0), []
    while not kernel.stopped:
        kernel.step()
        fired.append(kernel.fired.copy())
    fired = np.concatenate(fired)
    inside = fired[(fired["x"] > -0.4) & (fired["x"] < 0.5)]
    widths, heights, _ = simulation.model.law.sample(20_000, np.random.default_rng(0))
    assert len(np.unique(inside["half_width"])) == len(inside) > 300
    assert stats.ks_2samp(2 * inside["half_width"], widths).pvalue > 1e-3
    assert stats.ks_2samp(2 * inside["half_height"], heights).pvalue > 1e-3
