"""The environment variables that SLURM's commands read.

SBATCH_* variables override a script's #SBATCH lines. So sbatch is given only the variables for
options that the script does not set.
"""

import os
from collections.abc import Collection
from dataclasses import replace

from slfvrun.keys.tree import Node
from slfvrun.slurm.settings.options import MEMORY_OPTIONS, read_option
from slfvrun.slurm.settings.section import SlurmSettings

_SLURM_PREFIXES = ("SLURM_", "SQUEUE_", "SCANCEL_", "SCONTROL_")
_CONNECTION_VARIABLES = ("SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_JWT", "SLURM_SACK_SOCKET")
_CLUSTER_VARIABLES = ("SLURM_CLUSTERS", "SBATCH_CLUSTERS")  # in sbatch, the first wins
# The variables that set an option or clash with it, where that is not just SBATCH_<OPTION>.
_IRREGULAR_VARIABLES = {
    "array": ("SBATCH_ARRAY_INX",),
    "clusters": _CLUSTER_VARIABLES,
    "cpu-freq": ("SBATCH_CPU_FREQ_REQ",),
    "cpus-per-task": ("SBATCH_CPUS_PER_GPU",),
    "mem": ("SBATCH_MEM_PER_NODE",),
    "no-requeue": ("SBATCH_REQUEUE", "SBATCH_NO_REQUEUE"),
    "oversubscribe": ("SBATCH_EXCLUSIVE",),
    "requeue": ("SBATCH_REQUEUE", "SBATCH_NO_REQUEUE"),
    "switches": ("SBATCH_REQ_SWITCH", "SBATCH_WAIT4SWITCH"),
    "time": ("SBATCH_TIMELIMIT",),
}
# The options whose variables sbatch never sees.
_ALWAYS_HIDDEN = ("array", "error", "signal", "wait", "partition", "time", *MEMORY_OPTIONS)


def _variables_of(option: str) -> tuple[str, ...]:
    return _IRREGULAR_VARIABLES.get(option, (f"SBATCH_{option.upper().replace('-', '_')}",))


def fill_from_variables(settings: SlurmSettings) -> SlurmSettings:
    """Return the settings with any missing partition, time or memory taken from SBATCH_*.

    Our own defaults depend on these three, so we read them and write them into the scripts.
    """
    options = dict(settings.options)
    for alternatives in (("partition",), ("time",), MEMORY_OPTIONS):
        for option in alternatives:
            (variable,) = _variables_of(option)
            text = os.environ.get(variable, "").strip()
            if text and options.keys().isdisjoint(alternatives):
                node = Node(text, place=f"${variable}")
                options.update([read_option(option.replace("-", "_"), node)])
    return replace(settings, options=tuple(options.items()))


def target_clusters() -> list[str]:
    """Return the clusters to which the variables send new jobs. An empty name is the local one."""
    names = next(filter(None, map(os.environ.get, _CLUSTER_VARIABLES)), "")
    return [name for name in names.split(",") if name not in ("", "all")] or [""]


def environment_for(program: str, fixed_options: Collection[str]) -> dict[str, str]:
    """Return the environment for a SLURM program, with no variable for the `fixed_options`.

    Most of SLURM's variables are left out: those of an enclosing job would leak into new jobs, and
    SQUEUE_* would hide jobs from squeue.
    """
    allowed = set(_CONNECTION_VARIABLES)
    hidden = set()
    if program == "sbatch":
        allowed.update(filter(os.environ.get, _CLUSTER_VARIABLES))  # an empty one names none
        hidden = {name for key in (*fixed_options, *_ALWAYS_HIDDEN) for name in _variables_of(key)}
    environment = {
        name: value
        for name, value in os.environ.items()
        if name not in hidden and (name in allowed or not name.startswith(_SLURM_PREFIXES))
    }
    if program == "scontrol":
        environment["SCONTROL_ALL"] = "1"  # so that it shows hidden partitions too
    return environment
