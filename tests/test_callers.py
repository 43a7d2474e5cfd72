"""A caller in Python gets exceptions for signals, advice that names arguments, and every note."""

import re
import signal
import subprocess
import sys

import pytest
import yaml

import slfvrun as api
from slfvrun.run import launch, pool
from tests.cli.in_process import invoke
from tests.support import CLEAN, DATA, wait_until

POINT = {"start": "point", "domain": {"radius": 3, "step": 0}, "intensity": 1}
LONG_RUN_SCRIPT = f"""
import signal, sys, slfvrun
from slfvrun.run import worker
worker.SAVE_EVERY = 0.05
if sys.argv[2] == "handled":
    signal.signal(signal.SIGTERM, lambda *_: print("handled"))
signal.signal(signal.SIGINT, signal.default_int_handler)
experiment = slfvrun.load_config({str(CLEAN)!r}, {{"replicates": 10**6}})
try:
    slfvrun.simulate(experiment, sys.argv[1], workers=1)
except Exception:
    print("swallowed")
except BaseException as stop:
    print(repr(stop))
"""


@pytest.mark.parametrize(
    ("number", "handler", "printed"),
    [
        (signal.SIGINT, "default", "KeyboardInterrupt()\n"),
        (signal.SIGTERM, "default", "SystemExit(143)\n"),
        (signal.SIGTERM, "handled", "handled\nSystemExit(143)\n"),
    ],
)
def test_a_signal_stops_the_caller_once_the_work_is_saved(tmp_path, number, handler, printed):
    words = [sys.executable, "-c", LONG_RUN_SCRIPT, tmp_path, handler]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        try:
            wait_until(lambda: any(tmp_path.rglob("*.h5")))
            run.send_signal(number)
            output, errors = run.communicate(timeout=60)
        finally:
            run.kill()
    assert output == printed
    assert "finished replicates are saved" in errors
    assert len(api.read_case(tmp_path)) > 0


def test_a_failure_to_save_does_not_hide_the_interrupt(tmp_path, monkeypatch, caplog):
    def fail_and_interrupt(self, workers):
        self.failure = api.SlfvError("the disk is full")
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(pool._Pool, "start", fail_and_interrupt)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's & ignores it
    try:
        with pytest.raises(KeyboardInterrupt):
            api.simulate(api.load_config(CLEAN), tmp_path)
    finally:
        signal.signal(signal.SIGINT, before)
    assert "the disk is full" in caplog.text


def clean_experiment(**overrides):
    return api.load_config(CLEAN, overrides)


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (
            lambda results: api.simulate(clean_experiment(theta=5), results),
            "`name`, or choose another `out`",
        ),
        (
            lambda results: api.simulate(clean_experiment(), results / "summary.csv"),
            "another `out`",
        ),
        (lambda results: api.aggregate(results / "absent"), "that simulate returns"),
        (lambda results: api.aggregate(results / "clean" / "shards"), "call simulate"),
        (lambda results: api.aggregate(results, {"theta": 1}), "overrides['theta']"),
        (lambda results: api.read_replicate(results, 20), "only for 0 to 19"),
        (lambda _: api.read_case(DATA / "formats" / "1.0"), "with `case`"),
        (lambda _: api.load_config("absent"), "a shipped config: colony"),
        (lambda _: clean_experiment(theta=-1), "overrides['theta']"),
        (lambda _: api.snapshot(clean_experiment(), time=-1), "`time`"),
        (lambda _: api.snapshot(clean_experiment(), time=1e12), "`time`"),
        (lambda _: api.snapshot(clean_experiment(), zoom=(3, 1, 0, 1)), "`zoom`"),
        (lambda _: api.snapshot(clean_experiment(**POINT), front=True), "`front`"),
    ],
)
def test_advice_names_arguments_and_never_flags(results, call, advice):
    with pytest.raises(api.InputError, match=re.escape(advice)) as caught:
        call(results)
    assert not re.search(r" --\w|^--|`slfvrun ", str(caught.value))


def test_a_command_is_told_of_flags_even_through_the_api(results, tmp_path):
    with pytest.raises(api.InputError, match="rename the config, or choose another --out"):
        invoke("simulate", CLEAN, "--out", results, "--set", "theta=5")
    with pytest.raises(api.InputError, match=r"^--set theta=-1: "):
        invoke("simulate", CLEAN, "--set", "theta=-1")
    with pytest.raises(api.InputError, match="with --case"):
        invoke("export", DATA / "formats" / "1.0", "--out", tmp_path / "a.trees")


def test_the_notes_below_the_commands_tables_are_logged(tmp_path, caplog):
    folder = DATA / "formats" / "1.0"
    printed = invoke("aggregate", folder, "--out", tmp_path).split("\n\n")
    notes = [" ".join(part.split()) for part in printed[:-1] if part.endswith(".")]
    caplog.clear()
    api.aggregate(folder)
    assert notes
    assert set(notes) <= set(caplog.messages)


def test_a_pictures_seed_is_told_and_draws_it_again(caplog):
    config = yaml.safe_load(CLEAN.read_text()) | {"seed": None}
    first = api.snapshot(api.load_config(config), time=20)
    overrides = yaml.safe_load(re.search(r"add (\{.*\})", caplog.text)[1])
    again = api.snapshot(api.load_config(config, overrides), time=20)
    assert first._repr_png_() == again._repr_png_()


@pytest.mark.parametrize("forks", [True, False])
def test_a_workers_warning_reaches_the_callers_logger(tmp_path, monkeypatch, caplog, forks):
    monkeypatch.setattr(launch, "can_fork", lambda: forks)
    experiment = clean_experiment(replicates=1)
    checkpoints = tmp_path / "clean" / "checkpoints"
    checkpoints.mkdir(parents=True)
    (checkpoints / f"{experiment.cases[0].key}.000000.npz").write_text("spoilt")
    api.simulate(experiment, tmp_path)
    assert caplog.text.count("000000.npz is damaged") == 1
