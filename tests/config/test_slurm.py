import pytest

from slfvrun.config.slurm import named_site, read_slurm, with_site
from slfvrun.errors import InputError
from tests.config.test_configs import TEXT, load


@pytest.mark.parametrize(
    ("typed", "seconds"),
    [
        ("12:00:00", 43200),
        ("5", 300),
        ("1:30", 90),
        ("2-3", 183600),
        ("1-0:30", 88200),
        ("0", float("inf")),
    ],
)
def test_times_are_read_as_slurm_reads_them(typed, seconds):
    found = read_slurm(load(f"{TEXT}slurm:\n  time: {typed}").slurm)
    assert (found.options, found.time_limit) == ((("time", typed),), seconds)


def test_a_config_overrides_the_site_file(tmp_path):
    (site := tmp_path / "site.yaml").write_text("partition: no\nmem: 2 GB\nsetup: module load x")
    found = with_site(load(TEXT, "slurm.mem-per-cpu=1g").slurm, named_site(site))
    assert dict(found.options) == {"partition": "no", "mem-per-cpu": "1G"}
    assert found.setup == ("module load x",)


def test_an_option_replaces_itself_wherever_it_is_written(tmp_path, monkeypatch):
    (tmp_path / "site.yaml").write_text("options: {time: 20, mem-per-cpu: 1G}")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("SLFVRUN_SITE", "~/site.yaml")
    found = with_site(load(TEXT, "slurm.time=5", "slurm.mem=None").slurm, named_site(None))
    assert dict(found.options) == {"time": "5", "mem": False}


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
