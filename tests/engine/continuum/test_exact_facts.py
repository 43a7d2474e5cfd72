"""What is known of the continuum without simulating it."""

import numpy as np
import pytest
from scipy import stats

from tests.engine.replaying import run_tuned
from tests.support import radial_simulation, simulation_of, sizes

pytestmark = pytest.mark.verify

LIMIT = 4.0  # standard errors
LAWS = {
    "squares": sizes((1, 1)),
    "two rectangles": sizes((0.5, 1, 4), (3, 0.7, 1)),
    "ellipses": sizes((1.4, 0.8), (0.8, 1.3), kind="ellipses"),
}


def replicates(simulation, count):
    return [run_tuned(simulation, simulation.stream(0, index)) for index in range(count)]


def z_score(first, second):
    return (np.mean(first) - np.mean(second)) / np.hypot(stats.sem(first), stats.sem(second))


@pytest.mark.parametrize("name", LAWS)
def test_duality(name):
    """The crossing time at x from a point has the law of τ_x from the half-plane."""
    keys = {"intensity": 1, "stop": {"time": 30}}
    record = {"probe_spacing": 1, "front_interval": 30}
    point = radial_simulation(LAWS[name], 6, record={**record, "rays": 8}, **keys)
    rows = {**record, "probe_rows": 50, "profile_spacing": 40}
    flat = simulation_of(LAWS[name], 14, 2000, 2, "periodic", step=0, record=rows, **keys)
    crossing = np.array([each.crossing_times[0] for each in replicates(point, 3000)])
    tau = np.concatenate([each.probe_tau for each in replicates(flat, 100)])  # all but independent
    for x in (1, 3, 6):
        assert stats.ks_2samp(crossing[:, x], tau[:, x]).pvalue > 1e-3
        assert abs(z_score(crossing[:, x], tau[:, x])) < LIMIT
    assert abs(z_score(crossing[:, 6] * 1.04, tau[:, 6])) > LIMIT


def scaled_positions(kind, width, height, step=0, count=200):
    """The front's mean at a fixed time, in the units of an event."""
    shapes, time = sizes((width, height), kind=kind), {"time": 40 / (width * height)}
    record = {"front_times": {"first": time["time"]}, "probe_spacing": width}
    simulation = simulation_of(
        shapes,
        110 * width,
        200 * height,
        width,
        "periodic",
        step,
        intensity=1,
        stop=time,
        record=record,
    )
    return np.array([each.front_position[-1] / width for each in replicates(simulation, count)])


@pytest.mark.parametrize("kind", ["rectangles", "ellipses"])
def test_stretching_changes_no_law(kind):
    plain, stretched = scaled_positions(kind, 1, 1), scaled_positions(kind, 250, 0.004)
    assert abs(z_score(plain, stretched)) < LIMIT
    assert abs(z_score(plain, 1.02 * stretched)) > LIMIT


def test_the_lattice_tends_to_the_continuum():
    """A closed square acts half a site larger, so its excess halves with the step."""
    continuum = scaled_positions("rectangles", 1, 1)
    for step in (1 / 8, 1 / 32, 1 / 512):
        lattice = scaled_positions("rectangles", 1, 1, step)
        # The rate of covering and the jump both grow, and time counts in the first.
        assert lattice.mean() / continuum.mean() == pytest.approx(
            (1 + step / 2) ** 3, abs=0.004 + step / 12
        )
    assert abs(z_score(lattice, continuum)) < LIMIT


def test_discs_grow_into_a_disc_at_the_speed_of_the_flat_front():
    discs, keys = sizes((1, 1), kind="ellipses"), {"intensity": 1, "stop": {"time": 240}}
    record = {"front_interval": 120, "profiles": "all"}
    point = radial_simulation(discs, 300, record={**record, "rays": 72}, **keys)
    radii = np.array([each.profiles for each in replicates(point, 40)])
    by_direction = radii[:, 1].reshape(len(radii), 8, 9).mean(axis=1)  # every 5° within 45°
    deviations = by_direction - by_direction.mean(axis=1, keepdims=True)
    assert np.max(np.abs(deviations.mean(axis=0)) / stats.sem(deviations)) < LIMIT
    flat = simulation_of(discs, 300, 1000, 1, "periodic", step=0, record=record, **keys)
    fronts = np.array([each.front_position for each in replicates(flat, 30)])
    # Both lag by (Γt)^(1/3) times the mean of a Tracy–Widom law. For these discs, Γ is about 1.1.
    extra_lag = (1.771 - 0.760) * np.diff(np.cbrt([1.1 * 120, 1.1 * 240]))
    advances = np.diff(radii.mean(axis=2))[:, 0] + extra_lag, np.diff(fronts)[:, 0]
    assert abs(z_score(*advances)) < LIMIT
