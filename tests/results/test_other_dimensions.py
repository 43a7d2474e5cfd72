"""Results in one and three dimensions are stored, resumed and read like any others."""

import numpy as np
import pytest

import slfvrun as api
from slfvrun.run import worker
from slfvrun.run.workloads import all_workloads
from tests.support import assert_same

CONFIG = {
    "seed": 1,
    "replicates": 4,
    "intensity": 1,
    "shapes": {"kind": "square", "a": 1},
    "domain": {"width": 25, "height": 12, "margin": 1, "step": 0, "boundary": "periodic"},
    "record": {"profiles": "all"},
}


def simulated(folder, overrides):
    return api.simulate(api.load_config(CONFIG, overrides, name="test"), folder, workers=1)


def test_a_profile_is_a_map_by_y_and_z(tmp_path):
    results = simulated(tmp_path, {"dimension": 3, "domain.depth": 8})
    replicate, arrays = api.read_replicate(results, 2), api.read_case(results)
    assert replicate.profiles.shape == (len(replicate.t), 12, 8)
    np.testing.assert_allclose(replicate.profiles.mean(axis=(1, 2)), replicate.front_position)
    assert len(set(np.isfinite(arrays.front_position).sum(axis=1))) > 1  # so there is padding

    data = arrays.to_xarray()
    assert data.profile_z.values.tolist() == list(range(-4, 4))
    means = data.profiles.mean(["profile_line", "profile_z"])
    np.testing.assert_allclose(means, arrays.front_position)
    on_axis = data.profiles.sel(replicate=2, profile_line=0, profile_z=0).dropna("profile_t")
    is_reached = replicate.tau <= replicate.t[:, None]
    farthest_probe = np.where(is_reached, replicate.x, 0).max(axis=1)
    np.testing.assert_allclose(on_axis, farthest_probe, atol=0.1)


@pytest.mark.parametrize("dimension", [1, 3])
def test_a_replicate_goes_on_from_its_checkpoint_on_disk(tmp_path, monkeypatch, dimension):
    overrides = {"dimension": dimension, "replicates": 1, "record.front_interval": 0.25 / dimension}
    overrides["stop"] = {"time": 30 / dimension**2}
    expected = api.read_replicate(simulated(tmp_path / "whole", overrides))
    experiment = api.load_config(CONFIG, overrides, name="test")
    (workload,) = all_workloads([experiment], tmp_path / "parts")
    monkeypatch.setattr(worker, "WORTH_A_CHECKPOINT", 0)
    monkeypatch.setattr(worker, "_REPORT_EVERY", 0)
    first, second = [], []
    assert not worker.Worker(workload, lambda: len(first) == 30, first.append).run(0)
    resumed = worker.Worker(workload, lambda: False, second.append)
    assert resumed.run(0)
    resumed.save()
    assert second[0] >= sum(first) > 0
    assert_same(api.read_replicate(tmp_path / "parts"), expected)
