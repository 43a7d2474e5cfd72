"""The `slurm` section, from a config or from a site file."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from slfvrun.config.decode import read_text
from slfvrun.config.overrides import canonical, merge
from slfvrun.config.sbatch import MEMORY_OPTIONS, Option, Value, read_option, time_in_seconds
from slfvrun.config.tree import Node, parse
from slfvrun.config.values import Section, items, text, whole
from slfvrun.errors import InputError
from slfvrun.paths import user_path

_COUNTS = ("cpus_per_task", "tasks", "throttle", "max_queued", "max_array_size")
_NAMED_OPTIONS = (
    *("time", "mem", "mem_per_cpu"),
    *("partition", "account", "qos", "constraint", "reservation", "exclude", "nodelist", "nice"),
    *("mail_type", "mail_user", "gres", "comment", "exclusive", "export", "hint"),
)
_KEYS = (*_NAMED_OPTIONS, *_COUNTS, "requeues", "setup", "options", "aggregate")
# These say how large the tasks are, or when they may run. The aggregate job inherits the others.
ONLY_FOR_TASKS = (
    *("time", "time-min", "deadline", "begin", "hold", "dependency", "exclusive", "nodes", "tmp"),
    *("mincpus", "cpus-per-gpu", "core-spec", "thread-spec", "extra-node-info"),
    *("sockets-per-node", "cores-per-socket"),
    *("ntasks-per-node", "ntasks-per-core", "ntasks-per-socket", "ntasks-per-gpu"),
    *("gres", "gres-flags", "gpus", "gpus-per-node", "gpus-per-socket", "gpus-per-task"),
    *("gpu-bind", "gpu-freq", *MEMORY_OPTIONS),
)


@dataclass(frozen=True)
class SlurmSettings:
    options: tuple[Option, ...] = ()  # for sbatch
    aggregate_options: tuple[Option, ...] = ()
    setup: tuple[str, ...] = ()
    cpus_per_task: int = 1
    tasks: int | None = None
    throttle: int | None = None
    max_queued: int | None = None
    max_array_size: int | None = None
    requeues: int = 3

    @property
    def time_limit(self) -> float | None:
        """In seconds, if one is set."""
        typed = dict(self.options).get("time")
        return time_in_seconds(typed) if typed else None

    def options_for(self, aggregate: bool) -> dict[str, Value]:
        """Return the sbatch options that these settings give the aggregate job, or the tasks."""
        if not aggregate:
            return {**dict(self.options), "cpus-per-task": str(self.cpus_per_task)}
        inherited = {name: value for name, value in self.options if name not in ONLY_FOR_TASKS}
        return inherited | dict(self.aggregate_options)


@dataclass(frozen=True)
class Change:
    """The user's settings at the last `submit` and now, without any estimate or variable."""

    before: SlurmSettings
    after: SlurmSettings

    def of(self, aggregate: bool) -> dict[str, str | None]:
        """Return the new value of `setup` and of each option, if it changed.

        The value is empty for a flag, and None for an option that is now left out.
        """
        before, after = _requests(self.before, aggregate), _requests(self.after, aggregate)
        return {name: after.get(name) for name, _ in before.items() ^ after.items()}


def _requests(settings: SlurmSettings, aggregate: bool) -> dict[str, str | None]:
    options = settings.options_for(aggregate)
    options.pop("hold", None)  # a new job is not needed to hold one or release it
    found = {name: None if value is False else value or "" for name, value in options.items()}
    return {**found, "setup": "\n".join(settings.setup) or None}


@dataclass(frozen=True)
class Site:
    """A site file's settings."""

    path: Path
    section: Node


def read_slurm(node: Node | None) -> SlurmSettings:
    if node is None:
        return SlurmSettings()
    section = Section(replace(node, path="slurm"), _KEYS)
    counts = {}
    for key in _COUNTS:
        if given := section.get(key):
            counts[key] = whole(given, 1, 10**7)
    if given := section.get("requeues"):
        counts["requeues"] = whole(given, 0, 1000)
    return SlurmSettings(
        options=tuple(_options(section)),
        aggregate_options=tuple(
            _options(section.section("aggregate", (*_NAMED_OPTIONS, "options")))
        ),
        setup=_setup(section.get("setup")),
        **counts,
    )


def _options(section: Section) -> Iterator[Option]:
    section.exclusive("mem", "mem_per_cpu")
    nodes = {key: section.entries[key] for key in _NAMED_OPTIONS if section.get(key)}
    for typed, given in section.section("options", None).entries.items():
        key = typed.lstrip("_")
        if key in _COUNTS or key in nodes:
            raise given.error(f"set this once, as slurm.{key}")
        nodes[key] = given
    for key, given in nodes.items():
        # Only flags have truth values: a partition may well be called "no".
        yield read_option(key, given, may_be_flag=key == "exclusive" or key not in _KEYS)


def _setup(node: Node | None) -> tuple[str, ...]:
    if node is None:
        return ()
    lines = [node] if isinstance(node.value, str) else items(node, "[module load python]")
    for line in lines:
        if re.search("[\0\r\ud800-\udfff]", text(line)):
            raise line.error("a shell script cannot hold one of these characters; remove it")
    return tuple(text(line) for line in lines)


def laid_over(base: Node | None, over: Node | None) -> Node | None:
    """Two `slurm` sections as one. An option replaces itself, whether under `options` or not."""
    if base is None or over is None:
        return over or base
    return merge(_with_named_options(base), _with_named_options(over))


def _with_named_options(section: Node) -> Node:
    """Move options that have a key of their own out of `options`."""
    if not isinstance(section.value, dict):
        return section
    entries = dict(section.value)
    if "aggregate" in entries:
        entries["aggregate"] = _with_named_options(entries["aggregate"])
    options = entries.get("options")
    if options and isinstance(options.value, dict):
        others = {}
        for typed, node in options.value.items():
            key = typed.lstrip("_")
            if key in _NAMED_OPTIONS and key not in entries and node.value is not None:
                entries[key] = node
            else:
                others[typed] = node
        entries["options"] = replace(options, value=others)
    return replace(section, value=entries)


def read_site(path: Path) -> Site:
    section = canonical(parse(read_text(path), str(path)))
    if isinstance(section.value, dict) and list(section.value) == ["slurm"]:
        section = section.value["slurm"]
    read_slurm(section)
    return Site(path.absolute(), section)


def named_site(flag: Path | None) -> Site | None:
    """The site file that `--site` or $SLFVRUN_SITE names."""
    typed = flag or os.environ.get("SLFVRUN_SITE")
    return read_site(user_path(typed)) if typed else None


def usual_site() -> Site | None:
    try:
        path = user_path(os.environ.get("XDG_CONFIG_HOME") or "~/.config") / "slfvrun/site.yaml"
    except InputError:  # there is no home folder
        return None
    return read_site(path) if os.path.isfile(path) else None  # noqa: PTH113 (it never raises)


def with_site(node: Node | None, site: Site | None) -> SlurmSettings:
    """A config's settings laid over those of a site file, or else of the usual one."""
    return over_site(node, site or usual_site())


def over_site(node: Node | None, site: Site | None) -> SlurmSettings:
    """Return a config's settings laid over those of a site file, if there is one."""
    if node is not None and node.value is None:  # an empty section would replace the site's
        node = None
    return read_slurm(laid_over(site.section if site else None, node))
