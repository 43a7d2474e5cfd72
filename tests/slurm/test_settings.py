"""The `slurm` section and site files."""

from pathlib import Path

import pytest

import slfvrun as api
from slfvrun.errors import InputError
from slfvrun.slurm.records.last_submit import new_record
from slfvrun.slurm.settings.section import read_settings
from tests.config.test_configs import TEXT, load
from tests.slurm.stand_in import run


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("12:00:00", 43200),
        ("5", 300),
        ("1:30", 90),
        ("2-3", 183600),
        ("1-0:30", 88200),
        ("0", float("inf")),
    ],
)
def test_times_are_read_as_slurm_reads_them(text, seconds):
    settings = read_settings(load(f"{TEXT}slurm:\n  time: {text}").slurm)
    assert (settings.options, settings.time_limit) == ((("time", text),), seconds)


def test_a_config_overrides_the_site_file(tmp_path):
    (site := tmp_path / "site.yaml").write_text("partition: no\nmem: 2 GB\nsetup: module load x")
    settings = new_record(load(TEXT, "slurm.mem-per-cpu=1g"), tmp_path, site).settings
    assert dict(settings.options) == {"partition": "no", "mem-per-cpu": "1G"}
    assert settings.setup == ("module load x",)


def test_an_option_replaces_itself_wherever_it_is_written(tmp_path, monkeypatch):
    (tmp_path / "site.yaml").write_text("options: {time: 20, mem-per-cpu: 1G}")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("SLFVRUN_SITE", "~/site.yaml")
    settings = new_record(load(TEXT, "slurm.time=5", "slurm.mem=None"), tmp_path).settings
    assert dict(settings.options) == {"time": "5", "mem": False}


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("slurm.mem=lots", "or none"),
        ("slurm.aggregate=4G", "key: value"),
        ("slurm.aggregate.tasks=2", "unknown key"),
        ("slurm.aggregate.time=1h", "slurm.aggregate.time: SLURM cannot read"),
        ('slurm.setup="a\\0b"', "shell script cannot hold"),
    ],
)
def test_bad_settings_are_named(setting, message):
    with pytest.raises(InputError, match=message):
        load(TEXT, setting)


@pytest.fixture
def misspelt(tmp_path, monkeypatch):
    """Write a config with a bad `slurm` key, and return the error that must refuse it."""
    monkeypatch.chdir(tmp_path)
    Path("a.yaml").write_text(f"{TEXT}slurm:\n  acount: ours\n")
    return r"a\.yaml:14: slurm\.acount: unknown key; did you mean account"


@pytest.mark.parametrize("command", ["run", "simulate", "submit", "snapshot"])
def test_every_command_that_loads_a_config_refuses_a_bad_key(misspelt, command):
    with pytest.raises(InputError, match=misspelt):
        run(command, "a.yaml", "--out", "out.png")
    assert not Path("out.png").exists()


def test_load_config_refuses_a_bad_key(misspelt):
    with pytest.raises(InputError, match=misspelt):
        api.load_config("a.yaml")


def test_a_bad_override_is_refused_for_a_results_folder_too(results):
    with pytest.raises(InputError, match=r"slurm\.time: SLURM cannot read"):
        run("simulate", results, "--set", "slurm.time=1h")


def test_an_empty_list_is_no_set_up(slurm):
    assert "queued job" in run("submit", "clean.yaml", "--set", "slurm.setup=[]")
