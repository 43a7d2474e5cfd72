"""Limits are read from control groups of either version."""

import os

import pytest

from slfvrun import machine


@pytest.fixture
def system(tmp_path, monkeypatch):
    """Lays out made-up files of a machine with 64 CPUs."""
    monkeypatch.setattr(machine, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(machine, "_SYSTEM_COUNTERS", tmp_path / "vmstat")
    monkeypatch.setattr(machine, "_GROUP_ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"):
        monkeypatch.delenv(name, raising=False)

    def lay_out(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return lay_out


V2 = {
    "own": "0::/job/step",
    "job/cpu.max": "250000 100000",
    "job/memory.max": 10**8,
    "job/step/cpu.max": "max 100000",
    "job/step/memory.max": "max",
    "job/step/memory.events": "oom 9\noom_kill 2",
    "vmstat": "oom_kill 50",
}
V1 = {
    "own": "5:cpuset:/other\n4:memory:/job/step\n3:cpu,cpuacct:/job/step\n0::/",
    "cpu,cpuacct/job/cpu.cfs_quota_us": 250000,
    "cpu,cpuacct/job/cpu.cfs_period_us": 100000,
    "cpu,cpuacct/job/step/cpu.cfs_quota_us": -1,
    "cpu,cpuacct/job/step/cpu.cfs_period_us": 100000,
    "memory/job/memory.limit_in_bytes": 10**8,
    "memory/job/step/memory.limit_in_bytes": 9223372036854771712,
    "memory/job/step/memory.oom_control": "oom_kill_disable 0\nunder_oom 0\noom_kill 2",
}
V1_CONTAINER = {
    "own": "4:memory:/docker/abc\n3:cpuacct,cpu:/docker/abc",
    "cpu/cpu.cfs_quota_us": 250000,
    "cpu/cpu.cfs_period_us": 100000,
    "memory/memory.limit_in_bytes": 10**8,
    "vmstat": "pgfault 7\noom_kill 2",
}


@pytest.mark.parametrize("files", [V2, V1, V1_CONTAINER], ids=["v2", "v1", "v1 in a container"])
def test_the_tightest_limit_holds(system, files):
    system(files)
    assert machine.allowed_cpus() == 3
    assert machine.allowed_memory() == 10**8
    assert machine.out_of_memory_kills() == 2


@pytest.mark.parametrize(("allocated", "cpus"), [("4", 4), ("0", 1), ("2(x3)", 64), ("²", 64)])
def test_without_groups_only_slurm_limits_the_cpus(system, monkeypatch, allocated, cpus):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", allocated)
    assert machine.allowed_cpus() == cpus
