"""Tables and figures are never replaced by those of a folder that has lost a case."""

import shutil

import h5py
import pandas as pd
import pytest

import slfvrun as api
from slfvrun.reporting import document
from tests.cli.in_process import invoke
from tests.support import CLEAN, files_in

SWEEP = {"replicates": 3, "cases": {"=low": {"theta": 200}, "high": {"theta": 300}}}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """Two experiments of two cases, with their tables and a stand-in for their report."""
    root = tmp_path_factory.mktemp("whole")
    for name in ("first", "second"):
        api.simulate(api.load_config(CLEAN, SWEEP, name=name), root, workers=1)
    invoke("aggregate", root)
    (root / "report.html").write_text("the last report")
    return root


@pytest.fixture
def study(whole, tmp_path):
    return shutil.copytree(whole, tmp_path / "study")


def to_text(shard):
    shard.write_text("version 1\noid sha256:0\nsize 12345\n")


def to_text_renamed(shard):
    to_text(shard.rename(shard.with_name(f"{shard.name[-11:]}")))


def to_later_format(shard):
    with h5py.File(shard, "r+") as file:
        file.attrs["format_version"] = (9, 0)


def remove(shard):
    shard.unlink()


def remove_with_folder(shard):
    shard.unlink()
    if not any(shard.parent.iterdir()):
        shard.parent.rmdir()


def assert_refused(root, message, out=None):
    before = files_in(root.parent)
    for call in (
        lambda: invoke("aggregate", root, "--out", out or root),
        lambda: invoke("report", root, "--out", out or root),
        lambda: api.report(root, out=out),
        *([] if out else [lambda: api.aggregate(root)]),
    ):
        with pytest.raises(api.SlfvError, match=f"{message}.*No table or figure was changed"):
            call()
    assert files_in(root.parent) == before


@pytest.mark.parametrize("shards", ["*/shards/*", "second/shards/*", "second/shards/*low*"])
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (to_text, "is damaged"),
        (to_later_format, "is too new"),
        (to_text_renamed, "(no replicate|no usable shard)"),
        (remove, "(no replicate|no usable shard)"),
        (remove_with_folder, "(no replicate|no usable shard)"),
    ],
)
def test_a_lost_case_leaves_every_output_untouched(study, shards, spoil, message):
    for shard in list(study.glob(shards)):
        spoil(shard)
    assert_refused(study, message)


def test_an_unusable_shard_shows_a_loss_without_a_summary(study):
    (study / "summary.csv").unlink()
    (shard,) = study.glob("second/shards/high*")
    to_text(shard)
    assert_refused(study, "case high has 1 shard, and none can be used")
    shard.unlink()  # as the message advises
    assert api.aggregate(study)["summary"]["replicates"].tolist() == [3, 3, 3, 0]


def test_tables_that_are_kept_elsewhere_show_a_loss(study, tmp_path):
    (tmp_path / "tables").mkdir()
    (study / "summary.csv").rename(tmp_path / "tables" / "summary.csv")
    shutil.rmtree(study / "second" / "shards")
    assert_refused(study, "have results for =low; high", out=tmp_path / "tables")


def test_a_report_shows_a_loss_without_a_summary(study, monkeypatch):
    monkeypatch.setattr(document, "report_contents", lambda *_: {})  # figures are slow to draw
    monkeypatch.setattr(document, "opening_picture", lambda *_: None)
    (study / "summary.csv").unlink()
    api.report(study)
    shutil.rmtree(study / "second" / "shards")
    assert_refused(study, "have results for =low; high")


def test_run_stops_at_the_loss_of_another_experiment(study):
    shutil.rmtree(study / "second" / "shards")
    before = files_in(study)
    with pytest.raises(api.SlfvError, match="second holds no usable shard"):
        invoke("run", study / "first")
    assert files_in(study) == before


def test_unfinished_work_and_one_damaged_shard_among_good_ones_still_aggregate(study, caplog):
    (old,) = study.glob("first/shards/high*")
    api.simulate(api.load_config(CLEAN, SWEEP | {"replicates": 5}, name="first"), study, workers=1)
    to_text(old)
    shutil.copytree(study / "second", study / "third", ignore=shutil.ignore_patterns("shards"))
    for _ in ("once", "and over its own summary"):
        invoke("aggregate", study)
        assert pd.read_csv(study / "summary.csv")["replicates"].tolist() == [5, 2, 3, 3, 0, 0]
    assert f"{old.name} is damaged" in caplog.text
