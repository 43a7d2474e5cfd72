"""Reading a `slurm` section, and merging one over another."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import reduce

from slfvrun.config.case_keys import tracing_misplaced_keys
from slfvrun.config.experiment import Experiment
from slfvrun.config.overrides import look_up, merge
from slfvrun.keys.tree import Node
from slfvrun.keys.values import Section, list_items, scalar_text, whole_number
from slfvrun.slurm.settings.options import MEMORY_OPTIONS, Option, Options, parse_time, read_option

_COUNTS = ("cpus_per_task", "tasks", "throttle", "max_queued", "max_array_size")
# The options of sbatch that have a key of their own. Any other goes under `options`.
_NAMED_OPTIONS = (
    *("time", "mem", "mem_per_cpu"),
    *("partition", "account", "qos", "constraint", "reservation", "exclude", "nodelist", "nice"),
    *("mail_type", "mail_user", "gres", "comment", "exclusive", "export", "hint"),
)
_KEYS = (*_NAMED_OPTIONS, *_COUNTS, "requeues", "setup", "options", "aggregate")
# These say how large the tasks are, or when they may run. The aggregate job inherits the others.
TASK_ONLY_OPTIONS = (
    *("time", "time-min", "deadline", "begin", "hold", "dependency", "exclusive", "nodes", "tmp"),
    *("mincpus", "cpus-per-gpu", "core-spec", "thread-spec", "extra-node-info"),
    *("sockets-per-node", "cores-per-socket"),
    *("ntasks-per-node", "ntasks-per-core", "ntasks-per-socket", "ntasks-per-gpu"),
    *("gres", "gres-flags", "gpus", "gpus-per-node", "gpus-per-socket", "gpus-per-task"),
    *("gpu-bind", "gpu-freq", *MEMORY_OPTIONS),
)


@dataclass(frozen=True)
class SlurmSettings:
    """A `slurm` section that has been read. docs/config.md explains its keys."""

    options: tuple[Option, ...] = ()  # the sbatch options of the tasks
    aggregate_options: tuple[Option, ...] = ()
    setup: tuple[str, ...] = ()  # shell lines that each script runs first
    cpus_per_task: int = 1
    tasks: int | None = None
    throttle: int | None = None  # the most tasks that may run at once
    max_queued: int | None = None  # the most jobs that the user may have in the queue
    max_array_size: int | None = None
    requeues: int = 3  # how many times a task may put itself back in the queue

    @property
    def time_limit(self) -> float | None:
        """The tasks' time limit in seconds, if one is set."""
        return parse_time(dict(self.options).get("time") or "")

    def options_for(self, aggregate: bool) -> Options:
        """Return the sbatch options that these settings give the aggregate job, or the tasks."""
        if not aggregate:
            return {**dict(self.options), "cpus-per-task": str(self.cpus_per_task)}
        inherited = {name: value for name, value in self.options if name not in TASK_ONLY_OPTIONS}
        return inherited | dict(self.aggregate_options)


def check_slurm_section(experiment: Experiment) -> Experiment:
    """Return an experiment unchanged, unless its `slurm` section or an override of it is bad.

    Whatever loads a user's config calls this, so that a mistake shows before the first `submit`.
    """
    read_settings(section_of(experiment))
    return experiment


def section_of(experiment: Experiment) -> Node | None:
    """Return an experiment's `slurm` section with its overrides merged in."""
    return apply_overrides(experiment.slurm, experiment.slurm_overrides)


@tracing_misplaced_keys()
def read_settings(node: Node | None) -> SlurmSettings:
    """Return the settings in a `slurm` section, or the defaults if there is none."""
    if node is None:
        return SlurmSettings()
    section = Section(replace(node, key="slurm"), _KEYS)
    counts = {key: whole_number(child, 1, 10**7) for key in _COUNTS if (child := section.get(key))}
    return SlurmSettings(
        requeues=section.count("requeues", 0, 1000, default=SlurmSettings.requeues),
        options=_read_options(section),
        aggregate_options=_read_options(section.section("aggregate", (*_NAMED_OPTIONS, "options"))),
        setup=section.optional("setup", _read_setup, default=()),
        **counts,
    )


def _read_options(section: Section) -> tuple[Option, ...]:
    section.refuse_both("mem", "mem_per_cpu")
    nodes = {key: section.entries[key] for key in _NAMED_OPTIONS if section.get(key)}
    for key, node in section.section("options", keys=None).entries.items():
        key = key.lstrip("_")  # a key written as --no-kill arrives here as _no_kill
        if key in _COUNTS or key in nodes:
            raise node.error(f"set this once, as slurm.{key}")
        nodes[key] = node
    # Only flags have truth values: a partition may well be called "false".
    return tuple(
        read_option(key, node, may_be_flag=key == "exclusive" or key not in _KEYS)
        for key, node in nodes.items()
    )


def _read_setup(node: Node) -> tuple[str, ...]:
    if node.value == []:
        return ()
    lines = (
        [node] if isinstance(node.value, str) else list_items(node, example="[module load python]")
    )
    for line in lines:
        if re.search("[\0\r\ud800-\udfff]", scalar_text(line)):
            raise line.error("a shell script cannot hold one of these characters; remove it")
    return tuple(map(scalar_text, lines))


def apply_overrides(section: Node | None, overrides: Iterable[Node]) -> Node | None:
    """Return a `slurm` section, after merging in the `slurm` part of each of `overrides`."""
    return reduce(merge_sections, (look_up(tree, "slurm") for tree in overrides), section)


def merge_sections(base: Node | None, override: Node | None) -> Node | None:
    """Merge two `slurm` sections. An option is overridden whether under `options` or not."""
    if base is None or override is None:
        return override or base
    return merge(_lift_named_options(base), _lift_named_options(override))


def _lift_named_options(section: Node) -> Node:
    """Return a section with the options that have a key of their own moved out of `options`."""
    entries = dict(section.entries)
    if "aggregate" in entries:
        entries["aggregate"] = _lift_named_options(entries["aggregate"])
    options = entries.get("options")
    if options and options.entries:
        unnamed = {}
        for key, node in options.entries.items():
            name = key.lstrip("_")
            if name in _NAMED_OPTIONS and name not in entries and node.value is not None:
                entries[name] = node
            else:
                unnamed[key] = node
        entries["options"] = replace(options, value=unnamed)
    return replace(section, value=entries) if entries else section
