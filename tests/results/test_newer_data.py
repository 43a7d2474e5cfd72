"""What a later release stored is named as newer and left alone. Damage is still mended."""

import json
import os
import shutil

import pytest

import slfvrun as api
from slfvrun.config.case import Case
from slfvrun.errors import TooNew
from slfvrun.keys import limits, values
from slfvrun.results.index import manifest_damage
from slfvrun.results.replicates import write_replicates
from slfvrun.results.stored_experiments import stored_experiment
from slfvrun.store.layout import ExperimentFolder
from tests.cli.in_process import aggregated, invoke
from tests.support import CLEAN, DATA, files_in, only_shard

COPIES = ("experiment.json", "experiment.spare.json")
NEWER = {
    "majority": lambda config: config.update(rule="majority"),
    "twist": lambda config: config["domain"].update(twist=3),
    "triangles": lambda config: config["shapes"].update(kind="triangles", b=1),
    "ring": lambda config: config.update(start="ring"),
    "extinct": lambda config: config.update(stop="extinct"),
    "per_decade": lambda config: config["record"].update(profiles={"every": 2}),
    "beta3": lambda config: config["analysis"]["windows"].update(beta3=[1, 2]),
}


def edit(path, change):
    stored = json.loads(path.read_text())
    change(stored)
    path.write_text(json.dumps(stored, indent=1))


def writers(results):
    yield lambda: api.simulate(api.load_config(CLEAN, {"replicates": 21}), results)
    yield lambda: invoke("simulate", results)


def readers(results):
    for command in ("status", "aggregate", "report"):
        yield lambda command=command: invoke(command, results)
    yield lambda: api.read_case(results)
    yield lambda: api.read_replicate(results)


def assert_declined(results, calls, named):
    before = files_in(results)
    for call in calls:
        with pytest.raises(TooNew, match=f"too new: .*{named}.*upgrade"):
            call()
    assert files_in(results) == before


@pytest.mark.parametrize("term", NEWER)
def test_a_manifest_with_an_unknown_term_is_left_alone(results, term):
    for name in COPIES:
        edit(results / "clean" / name, lambda stored: NEWER[term](stored["cases"][0]["config"]))
    assert_declined(results, [*writers(results), *readers(results)], term)


def test_a_manifest_of_a_later_format_is_left_alone(results):
    edit(results / "clean" / COPIES[0], lambda stored: stored.update(format_version=99))
    assert_declined(results, [*writers(results), *readers(results)], "format 99")


@pytest.mark.parametrize("change", [{"format_version": 99}, {"notes": "kept"}])
def test_a_newer_spare_is_not_overwritten(results, change):
    edit(results / "clean" / COPIES[1], lambda stored: stored.update(change))
    assert_declined(results, writers(results), "newer release")
    (results / "clean" / COPIES[0]).unlink()
    assert_declined(results, readers(results), "newer release")


def test_a_newer_shard_is_named_with_or_without_a_manifest(results, monkeypatch, caplog):
    (case,) = api.load_config(CLEAN, {"theta": 300}).cases
    newer = case.to_json()
    NEWER["majority"](newer["config"])
    with monkeypatch.context() as patch:
        patch.setattr(Case, "to_json", lambda _: newer)
        path = write_replicates(
            ExperimentFolder(results / "clean"), case, 10, {0: api.read_replicate(results)}
        )
    before = path.read_bytes()
    for lost in ((), COPIES):
        for name in lost:
            (results / "clean" / name).unlink()
        caplog.clear()
        assert len(api.read_case(results)) == 20
        assert f"{path.name} is too new" in caplog.text
        assert "Nothing to run" in invoke("simulate", results)
    assert path.read_bytes() == before


@pytest.mark.parametrize("witness", ["spare", "shards"])
def test_any_altered_letter_of_a_config_is_damage(results, witness):
    folder = ExperimentFolder(results / "clean")
    if witness == "shards":
        (folder.path / COPIES[1]).unlink()
    sound, text = stored_experiment(folder), folder.manifest.read_text()
    places = [k for k in range(text.index('"config"'), len(text)) if text[k].isalpha()]
    for place in places[:: 1 if witness == "spare" else 7]:
        folder.manifest.write_text(text[:place] + chr(ord(text[place]) ^ 1) + text[place + 1 :])
        assert manifest_damage(folder), text[place - 20 : place + 1]
        assert stored_experiment(folder).cases == sound.cases


def test_a_garbled_manifest_is_set_aside_and_rebuilt(undisturbed, results):
    manifest = results / "clean" / COPIES[0]
    manifest.write_text(manifest.read_text().replace("rare_extreme", "rare_extremd"))
    invoke("simulate", results)
    assert len(list(results.glob("clean/damaged/*"))) == 1
    assert aggregated(results) == undisturbed[1]


def test_a_damaged_manifest_with_nothing_beside_it_needs_the_config(results):
    only_shard(results).unlink()
    (results / "clean" / COPIES[1]).unlink()
    edit(results / "clean" / COPIES[0], lambda stored: stored.pop("keys"))
    with pytest.raises(api.SlfvError, match=r"is damaged .*; `simulate` with its config"):
        api.aggregate(results)


def test_one_format_is_written_whatever_the_folder_had(tmp_path):
    folder = shutil.copytree(DATA / "formats" / "1.0" / "stored", tmp_path / "stored")
    assert "Nothing to run" in invoke("simulate", folder)
    assert [json.loads((folder / name).read_text())["format_version"] for name in COPIES] == [3, 3]


@pytest.mark.parametrize("manifests", ["kept", "lost"])
@pytest.mark.parametrize("version", ["1.0", "1.1", "2.0", "3.0"])
def test_no_change_to_the_reader_locks_out_stored_results(
    tmp_path, monkeypatch, manifests, version
):
    results = shutil.copytree(DATA / "formats" / version / "stored", tmp_path / "stored")
    cases = stored_experiment(ExperimentFolder(results)).cases
    if manifests == "lost":
        for name in COPIES:
            (results / name).unlink(missing_ok=True)
    for name in filter(str.isupper, dir(limits)):
        monkeypatch.setattr(limits, name, 0)
    with monkeypatch.context() as patch:
        patch.delattr(values.Section, "__init__")  # every section of a config is read through it
        for case in cases:
            assert api.read_case(results, case).case == case
    assert "Nothing to run" in invoke("simulate", results)
    assert not (results / "damaged").exists()


def test_the_limits_hold_for_overrides_of_stored_results(results, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 1)
    assert len(api.aggregate(results, {"analysis.resamples": 20})["summary"]) == 1
    with pytest.raises(api.InputError, match="past the limit"):
        api.aggregate(results, {"analysis.resamples": 10**6})


def test_a_pipe_in_place_of_the_manifest_is_damage_and_does_not_hang(results):
    manifest = results / "clean" / "experiment.json"
    manifest.unlink()
    os.mkfifo(manifest)
    assert "not a plain file" in manifest_damage(ExperimentFolder(manifest.parent))
