"""Reading one option of sbatch, and checking it as SLURM would."""

import math
import re
from typing import Literal

from slfvrun.keys.tree import Node, is_one_line
from slfvrun.keys.values import scalar_text

# A flag has the value None. False keeps an option out, whatever would otherwise set it.
OptionValue = str | None | Literal[False]
Option = tuple[str, OptionValue]
Options = dict[str, OptionValue]  # by long name, such as mail-type

MEMORY_OPTIONS = ("mem", "mem-per-cpu", "mem-per-gpu")

# The user may not set these, as `submit` finds its jobs and their logs by them.
_RESERVED = ("array", "job_name", "output", "error", "wrap", "wait", "signal", "clusters", "ntasks")
_TIME = re.compile(r"(?:(\d+)-)?(\d+)(?::(\d+))?(?::(\d+))?", re.ASCII)
_MEMORY = re.compile(r"([0-9]{1,15})\s?(?:([KMGT])I?B?)?")


def read_option(key: str, node: Node, may_be_flag: bool = False) -> Option:
    """Return the option that a config key sets. If `may_be_flag`, true and false switch a flag."""
    if key in _RESERVED:
        raise node.error("submit sets this option itself; remove it")
    if not re.fullmatch("[a-z][a-z0-9_]+", key):
        raise node.error("use the option's long name, such as mail-type")
    name = key.replace("_", "-")
    text = "" if node.value is None else scalar_text(node)
    if not is_one_line(text.replace("\t", " ")):
        raise node.error("the value must be one line of text")
    if name == "time" and parse_time(text) is None:
        raise node.error(f"SLURM cannot read {text!r}; write minutes, H:MM:SS or D-H:MM:SS")
    if name in MEMORY_OPTIONS:
        return name, _read_memory(text, node)
    if node.value is None or (may_be_flag and text.lower() == "true"):
        return name, None
    if may_be_flag and text.lower() == "false":
        return name, False
    return name, text


def _read_memory(text: str, node: Node) -> OptionValue:
    if text.lower() == "none":
        return False
    match = _MEMORY.fullmatch(text.upper())
    if not match:
        advice = "write a whole number and a unit, like 4G, or none"
        raise node.error(f"SLURM cannot read {text!r}; {advice}")
    return match[1] + (match[2] or "")


def parse_time(text: str) -> float | None:
    """Return a time limit in seconds, or None if SLURM could not read it."""
    if text.lower() in ("unlimited", "infinite"):
        return math.inf
    match = _TIME.fullmatch(text)
    if len(text) > 20 or not match:
        return None
    days, *clock = match.groups()
    fields = [int(field) for field in clock if field]
    units = (3600, 60, 1) if days or len(fields) == 3 else (60, 1)
    seconds = 86400 * int(days or 0)
    seconds += sum(field * unit for field, unit in zip(fields, units, strict=False))
    return seconds or math.inf  # a limit of 0 is no limit
