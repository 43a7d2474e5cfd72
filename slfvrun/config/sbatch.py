"""One option of sbatch, checked as SLURM would read it."""

import math
import re
from typing import Literal

from slfvrun.config.tree import Node
from slfvrun.config.values import text

# A flag has the value None. False keeps an option out, whatever would otherwise set it.
Value = str | None | Literal[False]
Option = tuple[str, Value]

MEMORY_OPTIONS = ("mem", "mem-per-cpu", "mem-per-gpu")

# `submit` finds its jobs and their logs by these.
_RESERVED = ("array", "job_name", "output", "error", "wrap", "wait", "signal", "clusters", "ntasks")
_TIME = re.compile(r"(?:(\d+)-)?(\d+)(?::(\d+))?(?::(\d+))?", re.ASCII)
_MEMORY = re.compile(r"(\d{1,15}) ?(?:([KMGT])I?B?)?", re.ASCII)


def read_option(key: str, node: Node, may_be_flag: bool = False) -> Option:
    if key in _RESERVED:
        raise node.error("submit sets this option itself; remove it")
    if not re.fullmatch("[a-z][a-z0-9_]+", key):
        raise node.error("use the option's long name, such as mail-type")
    name = key.replace("_", "-")
    typed = "" if node.value is None else text(node)
    if not typed.isprintable():
        raise node.error("the value must be one line of text")
    if name == "time" and time_in_seconds(typed) is None:
        raise node.error(f"SLURM cannot read {typed!r}; write minutes, H:MM:SS or D-H:MM:SS")
    if name in MEMORY_OPTIONS:
        return name, _memory(typed, node)
    if node.value is None or (may_be_flag and typed.lower() == "true"):
        return name, None
    if may_be_flag and typed.lower() == "false":
        return name, False
    return name, typed


def _memory(typed: str, node: Node) -> Value:
    if typed.lower() == "none":
        return False
    match = _MEMORY.fullmatch(typed.upper())
    if not match:
        raise node.error(
            f"SLURM cannot read {typed!r}; write a whole number and a unit, like 4G, or none"
        )
    return match[1] + (match[2] or "")


def time_in_seconds(typed: str) -> float | None:
    """None if SLURM could not read it."""
    if typed.lower() in ("unlimited", "infinite"):
        return math.inf
    match = _TIME.fullmatch(typed)
    if len(typed) > 20 or not match:
        return None
    days, *rest = match.groups()
    fields = [int(field) for field in rest if field]
    units = (3600, 60, 1) if days or len(fields) == 3 else (60, 1)
    seconds = 86400 * int(days or 0)
    seconds += sum(field * unit for field, unit in zip(fields, units, strict=False))
    return seconds or math.inf  # a limit of 0 is no limit
