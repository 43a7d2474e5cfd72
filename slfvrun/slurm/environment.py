"""The variables that SLURM's commands read.

SBATCH_* variables beat a script's #SBATCH lines. So sbatch sees only those whose options neither
the user's settings nor we have settled.
"""

import os
from collections.abc import Collection, Iterable
from dataclasses import replace

from slfvrun.config.sbatch import MEMORY_OPTIONS, read_option
from slfvrun.config.slurm import SlurmSettings
from slfvrun.config.tree import Node

_KEPT = ("SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_JWT")
_CLUSTERS = ("SBATCH_CLUSTERS", "SLURM_CLUSTERS")
# Most options have one variable, named after them. These do not.
_VARIABLES = {
    "array": ("SBATCH_ARRAY_INX",),
    "clusters": _CLUSTERS,
    "cpu-freq": ("SBATCH_CPU_FREQ_REQ",),
    "cpus-per-task": ("SBATCH_CPUS_PER_GPU",),
    "mem": ("SBATCH_MEM_PER_NODE",),
    "no-requeue": ("SBATCH_REQUEUE", "SBATCH_NO_REQUEUE"),
    "oversubscribe": ("SBATCH_EXCLUSIVE",),
    "requeue": ("SBATCH_REQUEUE", "SBATCH_NO_REQUEUE"),
    "switches": ("SBATCH_REQ_SWITCH", "SBATCH_WAIT4SWITCH"),
    "time": ("SBATCH_TIMELIMIT",),
}
# Our own defaults depend on these, so they are read here, and written into the scripts.
_READ_HERE = (("partition",), ("time",), MEMORY_OPTIONS)
_NEVER_PASSED_ON = ("array", "error", "signal", "wait", "partition", "time", *MEMORY_OPTIONS)


def _variables_of(option: str) -> tuple[str, ...]:
    return _VARIABLES.get(option, (f"SBATCH_{option.upper().replace('-', '_')}",))


def hidden_from_sbatch(settled: Iterable[str]) -> set[str]:
    """The variables that would override some options."""
    return {name for option in (*settled, *_NEVER_PASSED_ON) for name in _variables_of(option)}


def filled_in(settings: SlurmSettings) -> SlurmSettings:
    """With the partition, time and memory of the user's variables, where it has none."""
    options = dict(settings.options)
    for rivals in _READ_HERE:
        for option in rivals:
            (variable,) = _variables_of(option)
            typed = os.environ.get(variable, "").strip()
            if typed and not any(rival in options for rival in rivals):
                node = Node(typed, place=f"${variable}")
                options.update([read_option(option.replace("-", "_"), node)])
    return replace(settings, options=tuple(options.items()))


def chosen_clusters() -> list[str]:
    """Where the user's variables send new jobs. An empty name is the cluster that we are on."""
    typed = next(filter(None, map(os.environ.get, _CLUSTERS)), "")
    return [name for name in typed.split(",") if name not in ("", "all")] or [""]


def command_environment(command: str, without: Collection[str]) -> dict[str, str]:
    """The variables of an enclosing job would leak into new ones, and SQUEUE_* hide jobs."""
    kept = (*_KEPT, *_CLUSTERS) if command == "sbatch" else _KEPT
    ours = ("SLURM_", "SQUEUE_", "SCANCEL_", "SCONTROL_")
    environment = {
        name: value
        for name, value in os.environ.items()
        if name not in without and (name in kept or not name.startswith(ours))
    }
    if command == "scontrol":
        environment["SCONTROL_ALL"] = "1"  # hidden partitions too
    return environment
