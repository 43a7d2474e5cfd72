import numpy as np
import pytest

from slfvrun.analysis.theory.tracy_widom import EDGES, GOE, GUE


@pytest.mark.parametrize("law", [GOE, GUE], ids=lambda law: law.name)
def test_a_density_has_its_known_moments(law):
    s, density = law.density()
    moments = [np.trapezoid(density * s**k, s) for k in range(5)]
    assert moments == pytest.approx([1, 0, 1, law.skewness, 3 + law.kurtosis], abs=2e-4)


def test_the_means_and_variances_of_chi_follow_from_the_determinants():
    for law, scale in ((GOE, 2 ** (-2 / 3)), (GUE, 1)):
        s = scale * (EDGES[1:] + EDGES[:-1]) / 2
        mass = np.diff(law.distribution())
        binning = (s[1] - s[0]) ** 2 / 12
        assert mass @ s == pytest.approx(law.mean, abs=1e-5)
        assert mass @ (s - law.mean) ** 2 - binning == pytest.approx(law.variance, abs=1e-5)
