"""Spoilt files and odd variables are passed over or named. `run` lets any other failure through."""

import contextlib
import json
import random
import shutil
from pathlib import Path

import pytest

from slfvrun.errors import InputError, SlfvError
from tests.slurm.stand_in import run, status

ODD_VALUES = (None, True, -1, 1e400, 10**30, "", "x\0", "\ud800", [], [[]], [[5, 1]], {}, {"a": 1})


def places_in(value):
    """Yield each container in a JSON value with each of its keys, but not within a config."""
    keys = value if isinstance(value, dict) else range(len(value)) if type(value) is list else ()
    for key in keys:
        yield value, key
        if key != "config":
            yield from places_in(value[key])


@pytest.mark.parametrize("values", [1, pytest.param(len(ODD_VALUES), marks=pytest.mark.verify)])
@pytest.mark.parametrize("name", ["plan.json", "slurm.json", "experiment.json"])
def test_any_value_of_a_record_may_be_altered(slurm, name, values):
    Path("site.yaml").write_text("qos: low")
    run("submit", "clean.yaml", "--site", "site.yaml", "--set", "slurm.time=5")
    (path,) = Path("results").rglob(name)
    record = json.loads(path.read_text())
    rng = random.Random(0)
    for container, key in list(places_in(record)):
        sound = container[key]
        for container[key] in rng.sample(ODD_VALUES, values):
            path.write_text(json.dumps(record))
            try:
                run("status", "results")
                run("submit", "results", "--dry-run")
            except SlfvError as error:
                assert "too new" in str(error)
        container[key] = sound


@pytest.mark.parametrize("spoil", [Path.mkdir, lambda path: path.write_bytes(b"\xff[1,")])
def test_jobs_are_known_without_their_notes(slurm, spoil):
    run("submit", "clean.yaml")
    (submission,) = Path("results/_slurm").iterdir()
    for name in ("array0.id", "array0.sh", "array0.cancelled", "aggregate.id"):
        (submission / name).unlink(missing_ok=True)
        spoil(submission / name)
    assert status("results")["cases"][0]["queued"] == 20
    with contextlib.suppress(SlfvError):  # it cannot note what it did
        run("cancel", "results")
    assert not slurm.live()


@pytest.mark.parametrize(
    ("variable", "value", "named"),
    [
        ("SBATCH_TIMELIMIT", "soon", "SBATCH_TIMELIMIT"),
        ("SBATCH_MEM_PER_CPU", "٣G", "SBATCH_MEM_PER_CPU"),
        ("SBATCH_PARTITION", "a\nrm x", "SBATCH_PARTITION"),
        ("SLFVRUN_SITE", "~nobody-at-all/site.yaml", "no home folder"),
    ],
)
def test_an_odd_variable_is_named(slurm, monkeypatch, variable, value, named):
    monkeypatch.setenv(variable, value)
    with pytest.raises(InputError, match=named):
        run("submit", "clean.yaml")
    assert not Path("results").exists()


@pytest.mark.parametrize("number", ["", "²", "-1", "7", "9" * 5000])
def test_a_task_that_is_not_in_the_plan(slurm, monkeypatch, number):
    run("submit", "clean.yaml")
    monkeypatch.setenv("SLURM_ARRAY_TASK_ID", number)
    with pytest.raises(SlfvError, match=r"only inside an array job|has no task 7"):
        run(*slurm.jobs[0].command)


@pytest.mark.parametrize("command", ["status", "cancel", "submit", "simulate"])
def test_a_link_to_itself(slurm, command):
    Path("loop").symlink_to("loop")
    with pytest.raises(InputError, match="loop"):
        run(command, "loop")


def test_a_folder_takes_more_replicates_but_no_other_model(project):
    run("simulate", "clean.yaml", "--set", "replicates=2", "--out", "-a")
    Path("clean.yaml").unlink()
    assert "Ran 1 replicate" in run("simulate", "./-a/clean", "--set", "replicates=3")
    assert status("./-a")["next_command"] == "slfvrun aggregate ./-a"
    assert "Ran 3 replicates" in run("simulate", "./-a", "--out", "again")
    with pytest.raises(InputError, match="give a config"):
        run("simulate", "./-a", "--set", "theta=1")


def test_a_folder_that_was_emptied_takes_another_model(project):
    run("simulate", "clean.yaml", "--set", "replicates=1")
    shutil.rmtree("results/clean/shards")
    Path("results/clean/experiment.json").unlink()
    assert "Ran 1" in run("simulate", "clean.yaml", "--set", "replicates=1", "--set", "theta=9")
