"""Nothing that a caller does to an experiment can make a folder say what was not run."""

import copy
import json
import pickle
import shutil
from dataclasses import replace
from unittest import mock

import pytest
import yaml

import slfvrun as api
from slfvrun.model.stops import AtBulk
from slfvrun.run import local
from slfvrun.store import shard
from tests.cli.in_process import aggregated, invoke
from tests.support import CLEAN, assert_same, only_shard


def scribble_on(value):
    """Change every dict and list within a value."""
    for child in list(value.values() if isinstance(value, dict) else value):
        if isinstance(child, dict | list):
            scribble_on(child)
    value.clear()


def test_edits_to_what_is_handed_in_or_out_change_nothing(undisturbed, tmp_path):
    mapping = yaml.safe_load(CLEAN.read_text()) | {"sweep": {"shapes.n": [2]}, "slurm": {"qos": 1}}
    experiment = api.load_config(mapping)
    (case,) = experiment.cases
    expected = case.to_json()
    case.analysis.windows["speed"] = (1, 2)
    for handed in (mapping, case.config, case.swept, case.to_json(), experiment.slurm.value):
        scribble_on(handed)
    folder = api.simulate(experiment, tmp_path)
    assert json.loads((folder / "experiment.json").read_text())["cases"] == [expected]
    assert_same(api.read_replicate(folder, 19), api.read_replicate(undisturbed[0], 19))


def test_edits_to_what_was_read_change_no_later_reading(undisturbed):
    first = api.read_case(undisturbed[0])
    expected = copy.deepcopy(first)
    first.case.analysis.windows["speed"] = (1, 2)
    for arrays in (first, api.read_replicate(undisturbed[0], 0)):
        arrays.x[:] = arrays.probe_tau[:] = arrays.t[:] = 0
    second = api.read_case(undisturbed[0])
    assert second.case == expected.case
    assert second.x.tolist() == api.read_replicate(undisturbed[0], 0).x.tolist()
    assert second.x.tolist() == expected.x.tolist()


def test_a_config_is_plain_and_can_start_another_experiment():
    experiment = api.load_config(CLEAN)
    config = experiment.cases[0].config
    assert yaml.safe_load(yaml.safe_dump(config)) == json.loads(json.dumps(config)) == config
    config["domain"]["width"] = 7
    assert api.load_config(config).cases[0].config["domain"]["width"] == 7
    assert experiment == api.load_config(CLEAN)
    assert experiment == pickle.loads(pickle.dumps(experiment)) == copy.deepcopy(experiment)


def test_names_seeds_and_counts_may_be_replaced(tmp_path):
    experiment = api.load_config(CLEAN, {"sweep.theta": [200, 300]})
    case = replace(experiment.cases[1], name="dense", replicates=3)
    folder = api.simulate(replace(experiment, name="mine", seed=5, cases=[case]), tmp_path)
    assert folder == tmp_path / "mine"
    (row,) = json.loads(invoke("status", folder, "--json"))["cases"]
    assert (row["case"], row["replicates"], row["done"]) == ("dense", 3, 3)


def with_case(experiment, **changes):
    return replace(experiment, cases=(replace(experiment.cases[0], **changes),))


@pytest.mark.parametrize(
    "changed",
    [
        lambda e: with_case(e, config=e.cases[0].config | {"theta": 5}),
        lambda e: with_case(e, config=e.cases[0].config | {"note": "mine"}),
        lambda e: with_case(e, config=None),
        lambda e: with_case(e, simulation=replace(e.cases[0].simulation, stop=AtBulk())),
        lambda e: with_case(e, swept={"theta": object()}),
        lambda e: with_case(e, replicates=0),
        lambda e: with_case(e, name=3),
        lambda e: replace(e, cases=()),
        lambda e: replace(e, cases=e.cases * 2),
        lambda e: replace(e, seed=-1),
        lambda e: replace(e, name="../up"),
    ],
)
def test_an_experiment_that_contradicts_itself_is_refused(changed, tmp_path):
    with pytest.raises(api.InputError):
        api.simulate(changed(api.load_config(CLEAN)), tmp_path / "results")
    assert not list(tmp_path.iterdir())


def mislabelled(source, out, edits):
    """Store what release 0.2.0 did after a script had edited a case's config."""
    experiment = api.load_config(source, name="clean")
    edited = with_case(experiment, config=experiment.cases[0].config | edits)
    local.simulate([experiment], out, workers=1)
    path = only_shard(out)
    (case,), found = edited.cases, shard.open_shard(path)
    datasets = {name: shard.Dataset(each, "") for name, each in shard.read_datasets(found).items()}
    with mock.patch.object(shard, "VERSION", (1, 1)):
        shard.write_shard(path, found.key, found.seed, case.to_json(), found.indices, datasets)
    for manifest in out.glob("clean/experiment*.json"):
        changes = {"format_version": 1, "cases": [case.to_json()]}
        manifest.write_text(json.dumps(json.loads(manifest.read_text()) | changes))
    return out / "clean"


@pytest.mark.parametrize("edits", [{"theta": 5}, {"intensity": 5}, {"seed": 3}])
def test_a_mislabelled_folder_is_known_by_its_config_file(undisturbed, tmp_path, edits):
    folder = mislabelled(CLEAN, tmp_path, edits)
    assert api.read_case(folder).case.config["theta"] == 200
    assert aggregated(tmp_path) == undisturbed[1]
    assert "Nothing to run" in invoke("simulate", tmp_path)
    assert aggregated(tmp_path) == undisturbed[1]


@pytest.mark.parametrize("manifest", ["kept", "deleted"])
def test_a_mislabelled_folder_waits_for_its_true_config(tmp_path, manifest):
    config = yaml.safe_load(CLEAN.read_text()) | {"seed": None}
    folder = mislabelled(config, tmp_path, {"theta": 5})
    shards = sorted(folder.glob("shards/*"))
    if manifest == "deleted":
        (folder / "experiment.json").unlink()
    for call in (
        lambda: api.aggregate(folder),
        lambda: invoke("simulate", folder),
        lambda: api.simulate(api.load_config(config, {"theta": 5}, name="clean"), tmp_path),
    ):
        with pytest.raises(api.SlfvError, match="`simulate` with the unedited config"):
            call()
    api.simulate(api.load_config(config, name="clean"), tmp_path)
    assert len(api.read_case(folder)) == 20
    assert sorted(folder.glob("shards/*")) == shards


def test_a_config_file_that_has_changed_since_proves_nothing(tmp_path):
    config = shutil.copy(CLEAN, tmp_path / "clean.yaml")
    folder = mislabelled(config, tmp_path, {"theta": 5})
    config.write_text(CLEAN.read_text().replace("200", "300"))
    with pytest.raises(api.SlfvError, match="mislabelled"):
        api.read_case(folder)
