import pytest

from slfvrun.config.slurm import read_slurm, with_site_file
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
    found = with_site_file(load(TEXT, "slurm.mem-per-cpu=1g").slurm, site)
    assert dict(found.options) == {"partition": "no", "mem-per-cpu": "1G"}
    assert found.setup == ("module load x",)
