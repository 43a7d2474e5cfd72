"""Expanding `cases`, `sweep` and overrides into an experiment's cases."""

import contextlib
import itertools
import json
import logging
import math
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from functools import partial, reduce
from typing import Any

from slfvrun.config import limits
from slfvrun.config.case import (
    CASE_KEYS,
    WHOLE_FILE_KEYS,
    Case,
    check_affordable,
    read_case,
    swept_labels,
)
from slfvrun.config.corrections import read_or_suggest
from slfvrun.config.lines import numbered_rows
from slfvrun.config.model import read_model
from slfvrun.config.overrides import foreign_shape_keys, look_up, merge, nested
from slfvrun.config.tree import Node, from_plain
from slfvrun.config.values import Section, items, number, plain
from slfvrun.errors import InputError
from slfvrun.model.rounding import rounding_warnings

Sweep = dict[str, list[Node]]

log = logging.getLogger(__name__)


def expand(experiment: str, config: Section, base: Node, overrides: list[Node]) -> Iterator[Case]:
    named = _named_cases(config)
    sweep = _sweep(config)
    sweeps = {
        title: _own_sweep(sweep, base, variation, overrides) for title, variation in named.items()
    }
    count = sum(math.prod(map(len, own.values())) for own in sweeps.values())
    if count > limits.CASES:
        culprit = config.get("sweep") or config.entries["cases"]
        raise culprit.error(
            f"{count:,} cases are past the limit of {limits.CASES:,}; split the file"
        )
    for key in sweep:
        if not any(key in own for own in sweeps.values()):
            log.warning("%s: %s is not swept, as no case leaves it open", experiment, key)
    seen: set[str] = set()
    warned: set[str] = set()
    for title, own in sweeps.items():
        for values in itertools.product(*own.values()):
            point = dict(zip(own, values, strict=True))
            case = _case(title, base=merge(base, named[title]), point=point, overrides=overrides)
            if case.name in seen:
                raise config.entries["sweep"].error(
                    f"case {case.name} comes twice; list each value once"
                )
            seen.add(case.name)
            simulation = case.simulation
            for warning in (*rounding_warnings(simulation.model), *simulation.record.warnings()):
                if warning not in warned:
                    log.warning("%s: %s", "/".join(filter(None, [experiment, case.name])), warning)
                    warned.add(warning)
            yield replace(case, name=case.name or experiment)


def _case(title: str, base: Node, point: dict[str, Node], overrides: list[Node]) -> Case:
    layers = [nested(key, value) for key, value in point.items()]
    node = reduce(merge, layers + overrides, base)
    try:
        case = read_or_suggest(partial(_checked_case, title, base), node)
    except InputError as error:
        typed = _name(title, {key: value.plain() for key, value in point.items()})
        raise InputError(f"{error} (in case {typed})" if typed else str(error)) from None
    swept = {key: _swept_value(case.config, key, look_up(node, key)) for key in point}
    return replace(case, name=_name(title, swept), swept=swept)


def _checked_case(title: str, base: Node, node: Node) -> Case:
    node = _with_rows_as_lengths(node, base)
    case = read_case(title, node, {})
    check_affordable(case, node)
    return case


def _with_rows_as_lengths(node: Node, base: Node) -> Node:
    """When a lattice's step is set to 0, the front keeps the rows that it had on that lattice."""
    rows, step, old_step = (
        look_up(node, "record.front_rows"),
        look_up(node, "domain.step"),
        look_up(base, "domain.step"),
    )
    if not all(each and each.value is not None for each in (rows, step, old_step)):
        return node
    if look_up(node, "domain.radius"):  # a plane has no rows, as `read_case` will say
        return node
    assert rows and step and old_step
    if number(replace(step, path="domain.step")) or not number(old_step):
        return node
    lattice, _ = read_model(Section(merge(node, nested("domain.step", old_step)), CASE_KEYS))
    lines = numbered_rows(replace(rows, path="record.front_rows"), lattice)
    span = from_plain([plain(lines.first), plain(lines.last)], rows.place)
    return merge(node, nested("record.front_span", span))


def _named_cases(config: Section) -> dict[str, Node]:
    named = {}
    for name, node in config.section("cases", None).entries.items():
        if len(name) > limits.NAME_LENGTH or not is_one_line(name):
            raise replace(node, path="cases").error(
                f"a case name must be one line of at most {limits.NAME_LENGTH} characters"
            )
        _refuse_whole_file_keys(Section(node, None).entries)
        Section(node, CASE_KEYS)
        named[name] = Node(node.value or {}, node.place)
    return named or {"": Node({}, config.node.place)}


def _sweep(config: Section) -> Sweep:
    sweep: Sweep = {}

    def collect(section: Section) -> None:
        for node in section.entries.values():
            key = node.path.removeprefix("sweep.")
            _refuse_whole_file_keys({key.partition(".")[0]: node})
            if isinstance(node.value, dict):
                collect(Section(node, None))
            elif key in sweep:
                raise node.error("this key is swept twice; keep one list")
            elif key == "replicates":
                raise node.error("these cases would share their replicates; give one number")
            else:
                sweep[key] = [replace(item, path="") for item in items(node, "[2, 3, 4]")]

    collect(config.section("sweep", None))
    return sweep


def _own_sweep(sweep: Sweep, base: Node, variation: Node, overrides: list[Node]) -> Sweep:
    """An override narrows a swept key to one value. A case is not swept over what it settles."""
    changes = reduce(merge, overrides, variation)
    dropped = foreign_shape_keys(look_up(base, "shapes"), look_up(changes, "shapes"))
    own = {}
    for key, values in sweep.items():
        if not look_up(variation, key) and key not in {f"shapes.{each}" for each in dropped}:
            fixed = look_up(changes, key)
            own[key] = [fixed] if fixed else values
    return own


def _refuse_whole_file_keys(entries: dict[str, Node]) -> None:
    for key, node in entries.items():
        if key in WHOLE_FILE_KEYS:
            raise node.error(f"{key} holds for the whole file; move it to the top level")


def is_one_line(name: str) -> bool:
    return not any(unicodedata.category(character) in ("Cc", "Cs") for character in name)


def _swept_value(config: dict[str, Any], key: str, typed: Node | None) -> Any:
    """As resolved, or as typed where the resolved config says the same with other keys."""
    value: Any = config
    for part in key.split("."):
        value = value.get(part) if isinstance(value, dict) else None
    if value is None and typed is not None:
        value = typed.plain()
        if isinstance(value, str):
            with contextlib.suppress(InputError):
                value = plain(number(typed))
    return json.dumps(value).replace('"', "") if isinstance(value, dict | list) else value


def _name(title: str, swept: dict[str, Any]) -> str:
    return ",".join(filter(None, [title, *swept_labels(swept)]))
