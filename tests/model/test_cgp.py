import math

import numpy as np
import pytest

from slfvrun.model import cgp


@pytest.mark.parametrize(
    ("n", "eps", "time", "speed"),
    [
        (400, 1e-5, 1.075929907959597, 1.464714286963362),
        (10, 1e-3, 1.076879525011862, 1.464304491251695),
        (10**6, 1e-14, 1.075920321368222, 1.464718427628695),
    ],
)
def test_the_two_column_process(n, eps, time, speed):
    assert cgp.expected_return_time(n, eps) == pytest.approx(time, abs=1e-12)
    assert cgp.speed_from_return_time(time) == pytest.approx(speed, abs=1e-12)


@pytest.mark.parametrize("n", [2, 3, 4, 9, 60])
@pytest.mark.parametrize("eps", [1e-3, 0.2])
def test_the_recursion_solves_the_discretised_chain(n, eps):
    moves = np.zeros((n + 1, n + 1))
    for gap in range(1, n + 1):
        moves[gap, :gap], moves[gap, gap - 1] = 1, 2
        moves[gap, min(gap + 1, n)] += 1
        moves[gap] *= -math.expm1(-(gap + 2) * eps) / (gap + 2)
        moves[gap, gap] += math.exp(-(gap + 2) * eps)
    steps_to_level = np.linalg.solve(np.eye(n) - moves[1:, 1:], np.ones(n))
    assert cgp.expected_return_time(n, eps) == pytest.approx(
        0.5 + eps * steps_to_level[0], rel=1e-11
    )


def test_the_simulated_process_covers_the_closed_form():
    assert cgp.exact_speed() == pytest.approx(1.464718427628695, abs=1e-14)
    rng = np.random.default_rng(0)
    found = [cgp.simulate(3000, rng) for _ in range(400)]
    scores = np.array([(each.speed - cgp.exact_speed()) / each.standard_error for each in found])
    assert abs(scores.mean()) < 0.15
    assert 0.88 < scores.std() < 1.12
