"""The Python API, for every kind of caller."""

import asyncio
import multiprocessing
import pickle
import pkgutil
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import slfvrun as api
from slfvrun import api as api_package
from slfvrun.errors import Interrupted
from tests.support import CLEAN, DATA, assert_same


def test_the_api_gives_the_numbers_of_the_commands(undisturbed, tmp_path):
    folder = api.simulate(
        api.load_config(CLEAN, {"replicates": np.int64(20)}), tmp_path, progress=False
    )
    stored = pd.read_csv(undisturbed[0] / "front.csv", dtype=str)["width_mean_se"]
    assert api.aggregate(folder)["front"]["width_mean_se"].tolist() == list(map(float, stored))
    replicate = api.read_replicate(folder, 3)
    assert np.array_equal(replicate.sigma, np.maximum.accumulate(replicate.tau), equal_nan=True)
    assert (replicate.x[-1], replicate.end_time) == (6.5, replicate.barrier_time)
    with pytest.raises(api.InputError, match="not stored"):
        api.read_replicate(folder, 20)


def test_a_mapping_serves_as_a_file(results):
    config = yaml.safe_load(CLEAN.read_text()) | {"theta": np.float64(200)}
    experiment = api.load_config(config, {"replicates": 21}, name="clean")
    assert len(api.read_case(api.simulate(experiment, results))) == 21
    assert api.load_config(config).name == "experiment"


def test_a_snapshot_is_a_figure():
    figure = api.snapshot(api.load_config(CLEAN), time=np.int64(20), zoom=np.array([0, 2, -1, 1]))
    (axes,) = figure.axes
    assert axes.get_title("left") == "t = 20"
    assert axes.get_xlim() == pytest.approx((0, 2), abs=0.03)
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("package", [api, api_package])
def test_no_module_can_hide_a_public_function(package):
    modules = {module.name for module in pkgutil.iter_modules(package.__path__)}
    assert not modules & set(api.__all__)


def test_the_functions_return_the_exported_types(undisturbed):
    experiment = api.load_config(CLEAN)
    assert isinstance(experiment, api.Experiment)
    assert isinstance(experiment.cases[0], api.Case)
    assert isinstance(api.read_replicate(undisturbed[0]), api.Replicate)
    assert isinstance(api.read_case(undisturbed[0]), api.CaseArrays)
    assert isinstance(api.cgp(), api.CgpResult)


def test_cgp_in_one_call():
    assert api.cgp().speed == pytest.approx(1.464714286963362, abs=1e-12)
    result = api.cgp(cycles=1e4)
    assert result.simulated_speed == pytest.approx(result.speed, abs=4 * result.simulated_speed_se)


def test_topping_up_one_swept_value_keeps_its_name_and_place(tmp_path):
    config = tmp_path / "sweep.yaml"
    config.write_text(f"{CLEAN.read_text()}sweep: {{shapes.n: [2, 3, 4]}}")
    for overrides in ({}, {"shapes.n": 3, "replicates": 22}, {"shapes.n": 4, "replicates": 21}):
        folder = api.simulate(api.load_config(config, overrides), tmp_path)
    summary = api.aggregate(folder)["summary"]
    assert summary[["shapes.n", "replicates"]].to_numpy().tolist() == [[2, 20], [3, 22], [4, 21]]


def test_different_models_get_independent_streams():
    cases = api.load_config(CLEAN, {"sweep.theta": [200, 400]}).cases
    states = {
        tuple(case.simulation.stream(seed, index).generate_state(2))
        for case in cases
        for seed in (1, 2**32 + 1)
        for index in (0, 1)
    }
    assert len(states) == 8


@pytest.mark.verify
def test_stated_errors_match_the_scatter_of_real_studies(tmp_path):
    thetas = [200 + k / 1e6 for k in range(60)]  # as good as equal, but independent
    overrides = {
        "sweep.theta": thetas,
        "replicates": 60,
        "domain.width": 12,
        "analysis.resamples": 100,
        "record.profiles": "none",
    }
    summary = api.aggregate(api.simulate(api.load_config(CLEAN, overrides), tmp_path))["summary"]
    for name in ("speed", "var_tau_exponent", "var_sigma_exponent", "lag", "beta1", "beta2"):
        assert summary[name].std() == pytest.approx(summary[f"{name}_se"].mean(), rel=0.3), name


def simulate(out):
    return api.simulate(api.load_config(CLEAN), out, workers=np.int64(1), progress=False)


def in_threads(out):
    with ThreadPoolExecutor(2) as threads:
        return list(threads.map(simulate, [out, out]))[-1]


def in_asyncio(out):
    return asyncio.run(asyncio.to_thread(simulate, out))


def in_a_pool(out, method="fork"):
    with multiprocessing.get_context(method).Pool(1) as processes:
        return processes.apply(simulate, [out])


def in_a_spawned_pool(out):
    return in_a_pool(out, "spawn")


@pytest.mark.parametrize(
    "caller",
    [
        in_asyncio,
        in_a_pool,
        pytest.param(in_threads, marks=pytest.mark.verify),
        pytest.param(in_a_spawned_pool, marks=pytest.mark.verify),
    ],
)
def test_any_caller_gets_the_same_replicates(undisturbed, tmp_path, caller):
    assert_same(api.read_replicate(caller(tmp_path), 19), api.read_replicate(undisturbed[0], 19))


def test_an_interruption_can_pass_between_processes():
    passed = pickle.loads(pickle.dumps(Interrupted(signal.SIGINT)))
    assert (passed.exit_status, str(passed)) == (130, str(Interrupted(signal.SIGINT)))


def test_a_tilde_is_the_home_folder(results, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    shutil.copy(CLEAN, tmp_path)
    assert api.simulate(api.load_config("~/clean.yaml"), Path("~/results")) == results / "clean"
    assert api.aggregate("~/results")["summary"]["replicates"].tolist() == [20]
    assert api.read_replicate(b"~/results").x[-1] == 6.5


def test_arguments_may_have_any_fitting_type(undisturbed):
    experiment = api.load_config(CLEAN, {"sweep.shapes.n": (n for n in np.arange(2, 4))})
    assert [case.name for case in experiment.cases] == ["n=2", "n=3"]
    (case,) = api.load_config(CLEAN).cases
    expected = api.read_replicate(undisturbed[0], 3)
    for index in (np.uint8(3), np.array(3), 3.0):
        assert_same(api.read_replicate(undisturbed[0], index, case), expected)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: api.load_config(None), "path must be a path"),
        (lambda: api.load_config("a\0b"), "no path here can hold"),
        (lambda: api.load_config(CLEAN, 5), "overrides must map"),
        (lambda: api.load_config(CLEAN, [("seed", 1)]), "overrides must map"),
        (lambda: api.load_config(CLEAN, {"sweep.theta": range(10**12)}), "past the limit"),
        (lambda: api.load_config(CLEAN, "cases={caf\udce9: {}}"), "not UTF-8"),
        (lambda: api.load_config({"replicates": 1}), "config: .*domain"),
        (lambda: api.load_config(CLEAN, name="../up"), "name must be"),
        (lambda: api.snapshot(CLEAN), "takes an experiment"),
        (lambda: api.snapshot(api.load_config(CLEAN), zoom=(1, 2)), "zoom must be"),
        (lambda: api.report(DATA / "formats/1.0", out="a", cases="plane"), "did you mean plain"),
        (lambda: api.cgp(n=1), "n: "),
        (lambda: api.cgp(eps=None), "eps: "),
        (lambda: api.simulate(CLEAN), "takes an experiment"),
        (lambda: api.simulate(api.load_config(CLEAN), 2), "out must be a path"),
        (lambda: api.simulate(api.load_config(CLEAN), workers=1.5), "workers: must be a whole"),
        (lambda: api.simulate(api.load_config(CLEAN), workers=0), "must be at least 1"),
        (lambda: api.simulate(api.load_config(CLEAN), workers="all"), "workers: 'all'"),
        (lambda: api.read_replicate(".", [0, 1]), "index: "),
        (lambda: api.aggregate(api.load_config(CLEAN)), "folder must be a path"),
    ],
)
def test_a_wrong_argument_is_named(call, named, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(api.InputError, match=named):
        call()
    assert not list(tmp_path.iterdir())
