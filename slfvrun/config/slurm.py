"""The `slurm` section, from a config or from a site file."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

from slfvrun.config.decode import read_text
from slfvrun.config.overrides import canonical, merge
from slfvrun.config.tree import Node, parse
from slfvrun.config.values import Section, items, text, whole

_COUNTS = ("cpus_per_task", "tasks", "throttle", "max_queued", "max_array_size")
_COMMON_OPTIONS = (
    *("partition", "account", "qos", "constraint", "reservation", "exclude", "nodelist", "nice"),
    *("mail_type", "mail_user", "mem_per_cpu", "gres", "comment", "exclusive", "export", "hint"),
)
_KEYS = ("time", "mem", *_COUNTS, "requeues", "setup", "options", *_COMMON_OPTIONS)
# `submit` finds its jobs and their logs by these.
_RESERVED = ("array", "job_name", "output", "error", "wrap", "wait", "signal", "clusters", "ntasks")
_TIME = re.compile(r"(?:(\d+)-)?(\d+)(?::(\d+))?(?::(\d+))?", re.ASCII)


@dataclass(frozen=True)
class SlurmSettings:
    options: tuple[tuple[str, str | None], ...] = ()  # for sbatch; a flag has the value None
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
        return _seconds(typed) if typed else None


def read_slurm(node: Node | None) -> SlurmSettings:
    if node is None:
        return SlurmSettings()
    section = Section(replace(node, path="slurm"), _KEYS)
    section.exclusive("mem", "mem_per_cpu")
    counts = {key: whole(given, 1, 10**7) for key in _COUNTS if (given := section.get(key))}
    if given := section.get("requeues"):
        counts["requeues"] = whole(given, 0, 1000)
    named = {
        key: section.entries[key] for key in ("time", "mem", *_COMMON_OPTIONS) if section.get(key)
    }
    others = section.section("options", None).entries
    for key, given in others.items():
        if key.lstrip("_") in (*_COUNTS, *named):
            raise given.error(f"set this once, as slurm.{key.lstrip('_')}")
    options = [_option(key.lstrip("_"), given) for key, given in (named | others).items()]
    return SlurmSettings(tuple(filter(None, options)), _setup(section.get("setup")), **counts)


def _option(key: str, node: Node) -> tuple[str, str | None] | None:
    if key in _RESERVED:
        raise node.error("submit sets this option itself; remove it")
    if not re.fullmatch("[a-z][a-z0-9_]+", key):
        raise node.error("use the option's long name, such as mail-type")
    value = None if node.value is None else text(node)
    if value is not None and not value.isprintable():
        raise node.error("the value must be one line of text")
    if key == "time" and _seconds(value or "") is None:
        raise node.error(f"SLURM cannot read {value!r}; write minutes, H:MM:SS or D-H:MM:SS")
    if key in ("mem", "mem_per_cpu"):
        if not (match := re.fullmatch(r"(\d+) ?(?:([KMGT])I?B?)?", (value or "").upper())):
            raise node.error(
                f"SLURM cannot read {value!r}; write a whole number and a unit, like 4G"
            )
        value = match[1] + (match[2] or "")
    # Only flags have truth values: a partition may well be called "no".
    if key == "exclusive" or key not in _KEYS:
        if (value or "").lower() == "false":
            return None
        value = None if (value or "").lower() == "true" else value
    return key.replace("_", "-"), value


def _seconds(typed: str) -> float | None:
    if typed.lower() in ("unlimited", "infinite"):
        return float("inf")
    if len(typed) > 20 or not (match := _TIME.fullmatch(typed)):
        return None
    days, *rest = match.groups()
    fields = [int(field) for field in rest if field]
    units = (3600, 60, 1) if days or len(fields) == 3 else (60, 1)
    seconds = 86400 * int(days or 0) + sum(a * b for a, b in zip(fields, units, strict=False))
    return seconds or float("inf")


def _setup(node: Node | None) -> tuple[str, ...]:
    if node is None:
        return ()
    lines = [node] if isinstance(node.value, str) else items(node, "[module load python]")
    return tuple(text(line) for line in lines)


def with_site_file(node: Node | None, site: Path | None) -> SlurmSettings:
    """A config's settings laid over those of the user's site file, if there is one."""
    usual = Path(
        os.environ.get("XDG_CONFIG_HOME") or "~/.config", "slfvrun", "site.yaml"
    ).expanduser()
    if site is None and (named := os.environ.get("SLFVRUN_SITE")):
        site = Path(named)
    if site is None and not usual.is_file():
        return read_slurm(node)
    base = canonical(parse(read_text(site or usual), str(site or usual)))
    if isinstance(base.value, dict) and list(base.value) == ["slurm"]:
        base = base.value["slurm"]
    read_slurm(base)
    return read_slurm(merge(base, node) if node else base)
