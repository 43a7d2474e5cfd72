"""Replicates are added until the leading speed has the precision that was asked for."""

import logging
import re

import pandas as pd
import pytest
import yaml

import slfvrun as api
from slfvrun.analysis import refining
from slfvrun.config.goal import read_goal
from tests.support import slfvrun

BOX = {"width": 60, "height": 60, "margin": 1, "step": 0, "boundary": "periodic"}
CONFIG = {
    "seed": 1,
    "replicates": 5,
    "intensity": 1,
    "shapes": {"kind": "square", "a": 1},
    "domain": BOX,
    "record": {"profiles": "none", "front_times": {"first": 1}},
}


def refined(folder, precision, config=CONFIG, **options):
    experiment = api.load_config(config)
    results = api.simulate(experiment, folder, workers=1, precision=precision, **options)
    return api.aggregate(results)["summary"].set_index("case")


def relative_error(summary, speed="speed_limit"):
    return summary[f"{speed}_se"] / summary[speed]


def test_each_case_gets_its_precision_with_little_to_spare(tmp_path, caplog):
    cases = {"box": {}, "long": {"domain": {"width": 100, "height": 80}}}
    cases["strip"] = {"domain": {"width": 60, "height": 4}}
    summary = refined(tmp_path, "0.6%", CONFIG | {"cases": cases})
    errors = relative_error(summary).fillna(relative_error(summary, "strip_speed"))
    assert errors.between(0.0052, 0.006).all(), errors
    assert summary.replicates["long"] < summary.replicates["box"] / 1.5
    assert (summary.replicates == summary.replicates_wanted).all()
    (forecast,) = re.findall(
        r"±0.6% will take about ([\d,]+) more replicates: .* of disk", caplog.text
    )
    assert 1 / 3 < int(forecast.replace(",", "")) / (summary.replicates.sum() - 90) < 3


def test_a_stopped_run_resumes_and_a_finished_one_adds_nothing(tmp_path, monkeypatch):
    simulate, rounds = refining.local.simulate, []

    def stop_in_the_third_round(*arguments, **options):
        if len(rounds) == 2:
            raise KeyboardInterrupt
        rounds.append(simulate(*arguments, **options))
        return rounds[-1]

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(refining.local, "simulate", stop_in_the_third_round)
        refined(tmp_path / "stopped", 0.007)
    resumed, whole = (refined(tmp_path / name, 0.007) for name in ("stopped", "whole"))
    assert sum(rounds) < whole.replicates.iloc[0]
    pd.testing.assert_frame_equal(resumed, whole)
    shards = sorted(tmp_path.rglob("*.h5"))
    assert refined(tmp_path / "whole", 0.007).replicates.equals(whole.replicates)
    assert sorted(tmp_path.rglob("*.h5")) == shards


def test_it_stops_at_the_ceiling_and_says_so(tmp_path, caplog):
    assert refined(tmp_path, "0.01%", max_replicates=70).replicates.tolist() == [70]
    assert "1 case will probably stop short" in caplog.text
    assert "from 70 replicates; that is the ceiling. Raise `max_replicates`" in caplog.text


def test_a_case_with_no_speed_is_named_and_left(tmp_path, caplog):
    summary = refined(tmp_path, "2%", CONFIG | {"cases": {"brief": {"stop": {"time": 1}}}})
    assert summary.replicates.tolist() == [30]
    (warning,) = (each for each in caplog.records if "no speed to refine" in each.message)
    assert warning.levelno == logging.WARNING
    assert "experiment/brief" in warning.message
    assert "stop.time to" in warning.message


@pytest.mark.parametrize("text", ["0.4%", " 0.4 % ", "0.004", "4e-3", 0.004])
def test_a_precision_may_be_a_percentage_or_a_share(text):
    assert read_goal(text, None).precision == pytest.approx(0.004)


@pytest.mark.parametrize("text", ["0.4", "0,4%", "0", "-1%", "%", "fine", "nan", True])
def test_any_other_is_refused_before_any_work(text, tmp_path):
    with pytest.raises(api.InputError, match="precision"):
        refined(tmp_path, text)
    assert not list(tmp_path.iterdir())


def test_the_command_shows_its_rounds(tmp_path):
    (tmp_path / "box.yaml").write_text(yaml.safe_dump(CONFIG))
    done = slfvrun("run", "box.yaml", "--precision", "1%", cwd=tmp_path)
    assert re.search(
        r"box/box: speed_limit 1\.\d+\(\d+\), which is ±.*; round 2 takes it to", done.stderr
    )
    assert "The ceiling is 20,000 replicates" in done.stderr
    assert relative_error(pd.read_csv(tmp_path / "results/summary.csv"))[0] <= 0.01
    assert "20000" in slfvrun("run", "--help").stdout
    for flags in (["--precision=1%", "--dry-run"], ["--max-replicates=9"]):
        assert (
            "--precision" in slfvrun("simulate", "box.yaml", *flags, cwd=tmp_path, status=2).stderr
        )


def test_a_box_that_is_felt_at_once_is_refined_by_the_speed_of_its_strip(tmp_path):
    summary = refined(tmp_path, "0.5%", CONFIG | {"domain": BOX | {"height": 12}})
    assert summary["speed_limit"].isna().all()
    assert (relative_error(summary, "strip_speed") <= 0.005).all()
