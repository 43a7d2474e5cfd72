"""Asking the operating system about this process: its CPUs, its memory and its identity.

Containers and clusters set their limits by Linux's control groups (cgroups). These have two
versions, v1 and v2, whose files have different names.
"""

import ctypes
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from slfvrun.paths import read_or_empty

_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUP_ROOT = Path("/sys/fs/cgroup")
_SYSTEM_COUNTERS = Path("/proc/vmstat")
_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")


def _number(file: Path, position: int = 0) -> int | None:
    """Return the limit that is word `position` of a file, or None if it is absent, "max" or -1."""
    words = read_or_empty(file).split()
    return int(words[position]) if len(words) > position and words[position].isdigit() else None


def _control_groups(controller: str) -> Iterator[Path]:
    """Yield the folders of this process's cgroup and of those above it, in v1 and v2."""
    for line in read_or_empty(_OWN_GROUPS).splitlines():
        _, controllers, group = line.split(":", maxsplit=2)
        if not controllers:  # v2 has one tree for all the controllers
            trees = [_GROUP_ROOT]
        elif controller in controllers.split(","):
            trees = [_GROUP_ROOT / controllers, _GROUP_ROOT / controller]
        else:
            continue
        own = Path(group.lstrip("/"))
        for tree in trees:
            # A container may see its own group as the top of the tree.
            yield from (tree / each for each in (own, *own.parents))


def allowed_cpus() -> int:
    """Return how many CPUs this process may use, by its affinity, its cgroups and SLURM."""
    if hasattr(os, "sched_getaffinity"):
        counts = [len(os.sched_getaffinity(0))]
    else:
        counts = [os.cpu_count() or 1]
    for group in _control_groups("cpu"):
        quota = _number(group / "cpu.max") or _number(group / "cpu.cfs_quota_us")
        period = _number(group / "cpu.max", position=1) or _number(group / "cpu.cfs_period_us")
        if quota and period:
            counts.append(math.ceil(quota / period))
    # Some clusters do not pin jobs to their CPUs.
    allocated = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE", "")
    if allocated.isdecimal():
        counts.append(int(allocated))
    return max(min(counts), 1)


def allowed_memory() -> int:
    """Return the bytes that this process may use: the machine's, or a cgroup's lower limit."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for group in _control_groups("memory"):
        limit = _number(group / "memory.max") or _number(group / "memory.limit_in_bytes")
        if limit:
            limits.append(limit)
    return min(limits)


def out_of_memory_kills() -> int:
    """Count the processes that Linux has killed for lack of memory.

    The count is that of the innermost cgroup that keeps one, or else that of the whole machine.
    """
    counters = [
        group / name
        for group in _control_groups("memory")
        for name in ("memory.events", "memory.oom_control")
    ]
    for file in (*counters, _SYSTEM_COUNTERS):
        words = read_or_empty(file).split()
        if "oom_kill" in words:
            return int(words[words.index("oom_kill") + 1])
    return 0


def own_process_name() -> str:
    """Return a name that no other process has on any host, or "unknown" outside Linux."""
    return _process_name("self") or "unknown"


def is_running_here(process_name: str) -> bool:
    """Return whether a process can be seen on this host, even if it is suspended.

    `process_name` is what that process got from `own_process_name`. False does not prove that it
    has ended, as it may run on another host or in another container.
    """
    pid = process_name.partition("-")[0]
    return pid.isdecimal() and _process_name(pid) == process_name


def _process_name(pid: str) -> str | None:
    """Return "PID-START_TIME-BOOT_ID" for a live process, or else None. A PID alone is reused."""
    try:
        status = Path("/proc", pid, "stat").read_bytes()
        boot = _BOOT_ID.read_text().strip()
    except OSError:
        return None
    number, _, rest = status.partition(b" (")
    fields = rest.rpartition(b") ")[2].split()  # those after the command, which may hold anything
    if not fields or fields[0] in (b"Z", b"X"):  # dead, and not yet waited for
        return None
    start_time = int(fields[19])  # field 22 in proc(5); `fields` begins at field 3
    return f"{int(number)}-{start_time}-{boot}"


def end_with_parent(signal_number: int) -> None:
    """On Linux, have this process get a signal when its parent dies."""
    if sys.platform == "linux":
        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, int(signal_number))
