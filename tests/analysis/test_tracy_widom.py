import numpy as np
import pytest

from slfvrun.analysis.tracy_widom import GOE_KURTOSIS, GOE_SKEWNESS, goe_density


def test_the_goe_density_has_its_known_moments():
    s, density = goe_density()
    moments = [np.trapezoid(density * s**k, s) for k in range(5)]
    assert moments == pytest.approx([1, 0, 1, GOE_SKEWNESS, 3 + GOE_KURTOSIS], abs=2e-4)
