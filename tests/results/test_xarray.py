"""A case as an xarray dataset, in which padding must never pass for data."""

import numpy as np
import pytest

import slfvrun

BOX = {"width": 12, "height": 8, "margin": 1}
MODELS = {
    "lattice": {"domain": {**BOX, "step": 0.25}},
    "continuum": {"domain": {**BOX, "step": 0}},
    "point": {"domain": {"radius": 15, "step": 0}, "start": "point"},
}


def simulated(out, model, **keys):
    config = {
        "seed": 1,
        "replicates": 6,
        "intensity": 1,
        "shapes": {"kind": "square", "a": 1},
        "record": {"profiles": "all", "types": True, "ancestry": {"samples": 8}},
        **MODELS[model],
        **keys,
    }
    return slfvrun.simulate(slfvrun.load_config(config), out, workers=1, progress=False)


@pytest.mark.parametrize("model", MODELS)
def test_each_variable_holds_its_replicates_values_and_then_nan(model, tmp_path):
    folder = simulated(tmp_path, model)
    case = slfvrun.read_case(folder)
    data = case.to_xarray()
    padded = set()
    for index in case.index:
        replicate = slfvrun.read_replicate(folder, index)
        for name, variable in data.sel(replicate=index).items():
            own, found = np.atleast_1d(getattr(replicate, name), variable.values)
            np.testing.assert_array_equal(found[: len(own)], own, err_msg=name)
            assert np.isnan(found[len(own) :]).all(), name
            if len(own) < len(found):
                padded.add(name)
    for name in ("profiles", "front_types", "tree_parent"):
        assert name in padded
        assert (getattr(case, name)[np.isnan(data[name].values)] == -1).all()
    assert (data.tree_parent == -1).any("node").all()  # founders keep their mark


def test_integers_with_no_padding_stay_integers(tmp_path):
    data = slfvrun.read_case(simulated(tmp_path, "lattice", stop={"time": 3})).to_xarray()
    assert data.profiles.dtype.kind == data.front_types.dtype.kind == "i"
