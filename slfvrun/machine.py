"""What the operating system allows and does for this process."""

import contextlib
import ctypes
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path


def _control_group_limits(name: str) -> Iterator[list[str]]:
    """The words of a limit file, for this process's control group and those above it."""
    with contextlib.suppress(OSError):
        own = Path("/proc/self/cgroup").read_text().rpartition("0::/")[2].strip()
        for group in (Path(own), *Path(own).parents):
            with contextlib.suppress(OSError):
                words = Path("/sys/fs/cgroup", group, name).read_text().split()
                if words[0] != "max":
                    yield words


def allowed_cpus() -> int:
    counts = [
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    ]
    counts += [
        math.ceil(int(quota) / int(period)) for quota, period in _control_group_limits("cpu.max")
    ]
    # Some clusters do not pin jobs to their CPUs.
    allocated = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE", "")
    return max(min([*counts, int(allocated)] if allocated.isdigit() else counts), 1)


def allowed_memory() -> int:
    physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return min([physical, *(int(words[0]) for words in _control_group_limits("memory.max"))])


def end_with_parent(signal_number: int) -> None:
    """On Linux, have this process get a signal when its parent dies."""
    if sys.platform == "linux":
        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, int(signal_number))
