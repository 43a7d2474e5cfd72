"""The `export` command, and the examples in the guide to genetics."""

import errno
import re
import shlex
from pathlib import Path

import pytest
import tskit
import yaml

import slfvrun as api
from slfvrun.errors import InputError, SlfvError
from tests.cli.in_process import invoke
from tests.support import code_blocks


@pytest.fixture(scope="module")
def guide_folder(tmp_path_factory):
    """Return a folder in which the guide's commands have been run."""
    folder = tmp_path_factory.mktemp("genetics")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for line in "".join(code_blocks("genetics", "sh")).splitlines():
            invoke(*shlex.split(line)[1:])
    return folder


@pytest.mark.filterwarnings("ignore::msprime.TimeUnitsMismatchWarning")
def test_the_page_leads_from_a_config_to_diversity(guide_folder, monkeypatch):
    monkeypatch.chdir(guide_folder)
    names = {}
    for code in code_blocks("genetics", "python"):
        exec(code, names)
    (shown,) = code_blocks("genetics", "yaml")
    shipped = yaml.safe_load((guide_folder / "transect.yaml").read_text())
    assert yaml.safe_load(shown)["record"] == shipped["record"]
    diversity = names["own"].divergence
    assert len(diversity) == 5
    assert diversity.is_monotonic_decreasing
    assert (guide_folder / "diversity.png").exists()

    trees, mutated, vcf = names["trees"], names["mutated"], Path("transect.vcf").read_text()
    assert mutated.diversity() == pytest.approx(1e-5 * trees.diversity(mode="branch"), rel=0.3)
    variants = re.findall(r"^1\t.*", vcf, re.MULTILINE)
    assert len(variants) == mutated.num_sites > 100
    assert len(variants[0].split("\t")) == 9 + 110
    assert "\tedge_99\tfossil_100\t" in vcf
    assert names["fossil"].time == 45

    assert trees.first().num_roots > names["completed"].first().num_roots == 1
    assert names["merged"].first().num_roots == 1
    assert names["completed"].samples(6).tolist() == names["sites"]["fossil"].tolist()
    at_origin = trees.diversity(names["sites"]["origin"], mode="branch")
    assert names["subset"].diversity(mode="branch") == pytest.approx(at_origin)
    assert names["grid"].num_samples == names["was_there"].sum() > 100


def test_the_file_holds_the_chosen_replicate(guide_folder, tmp_path):
    out = tmp_path / "new" / "a.trees"
    printed = invoke(
        "export", guide_folder / "results", "--case", "transect", "--replicate", 7, "--out", out
    )
    expected = api.read_replicate(guide_folder / "results", 7).tree_sequence()
    tskit.load(out).tables.assert_equals(expected.tables, ignore_timestamps=True)
    assert f"Founders: {expected.first().num_roots}." in printed


def test_a_failed_write_leaves_the_old_file(guide_folder, tmp_path, monkeypatch):
    def fill_the_disk(_, file):
        file.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    out = tmp_path / "a.trees"
    out.write_text("old")
    monkeypatch.setattr(tskit.TreeSequence, "dump", fill_the_disk)
    with pytest.raises(SlfvError, match="free some space"):
        invoke("export", guide_folder / "results", "--out", out)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["--out", "transect.yaml"], r"ends in \.trees"),
        (["--out", "transect.yaml/a.trees"], "is not a folder"),
        (["--out", "a.trees", "--replicate", 200], "not stored"),
        (["--out", "a.trees", "--case", "transcet"], "transect"),
        (["--out", "a.trees", "--sequence-length", "nan"], "positive number"),
    ],
)
def test_bad_input_writes_nothing(guide_folder, monkeypatch, arguments, remedy):
    monkeypatch.chdir(guide_folder)
    before = sorted(guide_folder.iterdir())
    with pytest.raises(InputError, match=remedy):
        invoke("export", "results", *arguments)
    assert sorted(guide_folder.iterdir()) == before


def test_results_with_no_tree_are_told_the_key(results, tmp_path):
    with pytest.raises(InputError, match=r"record\.ancestry"):
        invoke("export", results, "--out", tmp_path / "a.trees")
    assert not (tmp_path / "a.trees").exists()
