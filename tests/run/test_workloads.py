"""How replicates are shared out."""

from dataclasses import replace

import pytest

import slfvrun as api
from slfvrun.config.experiment import load_experiment
from slfvrun.run.pilot import Cost
from slfvrun.run.workloads import all_workloads, cpu_seconds, split_into_shares, split_into_tasks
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
    costs = {each.case.simulation: Cost(3**n, 0, 0) for n, each in enumerate(workloads)}
    parts = split_into_tasks(workloads, 7, costs)
    seconds = [cpu_seconds(part, costs) for part in parts]
    assert max(seconds) - min(seconds) <= 2 * max(costs.values()).seconds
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


def test_shares_do_not_depend_on_the_cost(tmp_path, monkeypatch):
    experiment = shipped("setting1")
    expected = split([experiment], tmp_path, 32)
    monkeypatch.setattr("slfvrun.run.workloads.rough_size", None)
    assert split([experiment], tmp_path, 32) == expected


def test_shares_do_not_depend_on_the_order_of_configs_or_cases(tmp_path):
    cases = "cases={a: {}, b: {theta: 201}, same_model_as_a: {replicates: 31}}"
    experiments = [shipped("setting1"), load_experiment(CLEAN, [cases])]
    backwards = [replace(each, cases=each.cases[::-1]) for each in reversed(experiments)]
    assert split(backwards, tmp_path, 7) == split(experiments, tmp_path, 7)
