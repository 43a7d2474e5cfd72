import numpy as np
import pytest

from slfvrun.analysis.theory.airy import AIRY1, AIRY2, airy1_covariance, airy2_covariance


@pytest.mark.parametrize(
    ("covariance", "u", "bornemann"),
    [
        (airy1_covariance, 0.25, 0.200599),
        (airy1_covariance, 0.5, 0.084419),
        (airy1_covariance, 1, 0.007322),
        (airy2_covariance, 0.5, 0.474758),
        (airy2_covariance, 1, 0.303259),
        (airy2_covariance, 2, 0.146357),
    ],
)
def test_the_covariances_have_their_known_values(covariance, u, bornemann):
    assert covariance(u) == pytest.approx(bornemann, abs=1e-5)


def test_the_flat_curve_is_rescaled_and_interpolated():
    scale = 2 ** (2 / 3)
    actual = AIRY1.scaled_covariance(scale * np.array([0, 0.25, 0.5, 1])) / scale
    assert actual == pytest.approx([0.401945, 0.200599, 0.084419, 0.007322], abs=1e-4)


def test_the_radial_curve_is_interpolated():
    actual = AIRY2.scaled_covariance(np.array([0, 0.17, 1.8]))
    expected = [0.813195, airy2_covariance(0.17), airy2_covariance(1.8)]
    assert actual == pytest.approx(expected, abs=3e-4)
