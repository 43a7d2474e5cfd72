"""The guide to alleles runs as written, and so does their study, at a small size."""

import shlex
from pathlib import Path

import pytest

from studies import selection
from tests.support import ROOT, code_blocks, slfvrun

pytestmark = pytest.mark.verify


def test_the_guide_leads_from_a_config_to_a_vcf_and_a_load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert code_blocks("alleles", "yaml")[0] in (ROOT / "configs" / "surfing.yaml").read_text()
    for _, *words in map(shlex.split, code_blocks("alleles", "sh")[0].splitlines()):
        slfvrun(*words, *["--set", "replicates=4"] * (words[0] == "run"))
    assert Path("surfing.png").exists()
    names = {}
    exec(
        "".join(code_blocks("alleles", "python")).replace('"replicates": 40', '"replicates": 2'),
        names,
    )
    assert len(names["summary"]) == 6
    site = Path("surfing.vcf").read_text().splitlines()[-1].split("\t")
    states = [site[3], *site[4].split(",")]
    assert [states[int(k)] for k in site[9:]] == list(names["growth"].alleles(120, names["y"]))
    assert names["fitness"].mean_fitness.iloc[-1] < 0.95


def test_the_study_runs(tmp_path):
    slopes = selection.sector_slopes(tmp_path, [0, 0.5], {30: 20})
    chances = selection.surfing(tmp_path, [0], replicates=4)
    speeds = selection.load(tmp_path, [0, 0.1], time=80, replicates=3)
    assert abs(slopes.slope[0]) < 4 * slopes.slope_se[0] < slopes.slope[1]
    neutral, loaded = speeds.query("t == 80").front_speed
    assert loaded < 0.9 * neutral
    assert len(selection.figure_of(slopes, chances, speeds).axes) == 3
