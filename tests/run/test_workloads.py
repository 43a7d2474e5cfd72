"""How replicates are shared out."""

import math
from dataclasses import replace

import pytest

import slfvrun as api
from slfvrun.config.experiment import load_experiment
from slfvrun.engine.choice import cost_of
from slfvrun.run.workloads import all_workloads, split_into_shares, split_into_tasks
from tests.support import CLEAN, ROOT


def shipped(name):
    return api.load_config(ROOT / "configs" / f"{name}.yaml")


def replicates(workloads):
    return sorted(
        (workload.folder.path.name, workload.case.key, i)
        for workload in workloads
        for i in workload.indices
    )


def split(experiments, out, count):
    parts = split_into_shares(all_workloads(experiments, out), count)
    return {number: replicates(part) for number, part in parts.items()}


def test_tasks_have_similar_costs(tmp_path):
    workloads = all_workloads([shipped("kpz_step")], tmp_path)
    parts = split_into_tasks(workloads, 7)
    costs = [sum(workload.seconds for workload in part) for part in parts]
    assert max(costs) - min(costs) <= 2 * max(workload.cost.seconds for workload in workloads)
    cut = [
        (workload.case.name, index)
        for part in parts
        for workload in part
        for index in workload.indices
    ]
    assert cut == [
        (workload.case.name, index) for workload in workloads for index in workload.indices
    ]


@pytest.mark.parametrize("count", [1, 7, 32, 5000])
def test_shares_divide_every_case_evenly(tmp_path, count):
    workloads = all_workloads([shipped("setting1"), shipped("kpz_step")], tmp_path)
    found = split_into_shares(workloads, count)
    parts = [found.get(number, []) for number in range(count)]
    assert replicates(workload for part in parts for workload in part) == replicates(workloads)
    for cases in (workloads, *([workload] for workload in workloads)):
        keys = {workload.case.key for workload in cases}
        sizes = [
            sum(len(workload.indices) for workload in part if workload.case.key in keys)
            for part in parts
        ]
        assert max(sizes) - min(sizes) <= 1


@pytest.mark.parametrize("error", [math.ulp(1), -math.ulp(1), 0.5])
def test_shares_do_not_depend_on_the_forecast(tmp_path, monkeypatch, error):
    experiment = shipped("setting1")
    expected = split([experiment], tmp_path, 32)
    for case in experiment.cases:

        def forecast(simulation, case=case):
            cost = cost_of(simulation)
            return replace(cost, seconds=cost.seconds * (1 + error * (simulation.key == case.key)))

        monkeypatch.setattr("slfvrun.run.workloads.cost_of", forecast)
        assert split([experiment], tmp_path, 32) == expected


def test_shares_do_not_depend_on_the_order_of_configs_or_cases(tmp_path):
    cases = "cases={a: {}, b: {theta: 201}, same_model_as_a: {replicates: 31}}"
    experiments = [shipped("setting1"), load_experiment(CLEAN, [cases])]
    backwards = [replace(each, cases=each.cases[::-1]) for each in reversed(experiments)]
    assert split(backwards, tmp_path, 7) == split(experiments, tmp_path, 7)
