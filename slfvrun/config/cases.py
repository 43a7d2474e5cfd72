"""Expanding a config's `cases`, its `sweep` and its overrides into an experiment's cases.

A *variation* is one entry under `cases`. It gives one case for each *point* of the sweep, which is
a choice of one value for each swept key.
"""

import contextlib
import itertools
import logging
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial, reduce
from typing import Any

from slfvrun.config.case import Case, read_case, swept_labels
from slfvrun.config.case_keys import CASE_KEYS, WHOLE_FILE_KEYS, has_effect, without_keys_beyond
from slfvrun.config.corrections import read_or_suggest
from slfvrun.config.overrides import by_number, dropped_shape_keys, look_up, merge, with_value
from slfvrun.errors import InputError
from slfvrun.keys import limits
from slfvrun.keys.resolved import as_literal, inline_text
from slfvrun.keys.tree import Node, from_python, split_path
from slfvrun.keys.values import Section, check_label, list_items, number
from slfvrun.model.observers.rows import read_row_numbers
from slfvrun.model.process import Model
from slfvrun.model.spaces.catalogue import read_dimension

Sweep = dict[str, list[Node]]  # the values of each dotted key

log = logging.getLogger(__name__)


def expand_cases(experiment: str, config: Section, overrides: list[Node]) -> Iterator[Case]:
    """Yield the cases of the named experiment in order, and log each distinct warning once."""
    shared = {key: node for key, node in config.entries.items() if key in CASE_KEYS}
    base = replace(config.node, value=shared)
    variations = _read_variations(config)
    sweep = _read_sweep(config.section("sweep", keys=None), sweep={})
    sweeps = {name: _narrow(sweep, base, tree, overrides) for name, tree in variations.items()}
    count = sum(math.prod(map(len, narrowed.values())) for narrowed in sweeps.values())
    if count > limits.CASES:
        node = config.get("sweep") or config.entries["cases"]
        raise node.error(f"{count:,} cases are past the limit of {limits.CASES:,}; split the file")
    names: set[str] = set()
    swept_keys: set[str] = set()
    warnings: set[str] = set()
    for variation, narrowed in sweeps.items():
        for values in itertools.product(*narrowed.values()):
            point = dict(zip(narrowed, values, strict=True))
            case = _case_at(point, variation, base, variations[variation], overrides)
            if case.name in names and len(case.swept) < len(point):
                continue  # it differs from an earlier case only in a key that its dimension ignores
            if case.name in names:
                node = config.entries["sweep"]
                raise node.error(f"case {case.name} comes twice; list each value once")
            names.add(case.name)
            swept_keys.update(case.swept)
            for warning in case.simulation.warnings():
                if warning not in warnings:
                    log.warning("%s: %s", "/".join(filter(None, [experiment, case.name])), warning)
                    warnings.add(warning)
            yield replace(case, name=case.name or experiment)
    for key in sweep:
        if key not in swept_keys:
            log.warning("%s: %s is not swept, as every case sets or lacks it", experiment, key)


def _case_at(
    point: dict[str, Node], variation: str, shared: Node, changes: Node, overrides: list[Node]
) -> Case:
    """Return a variation's case at one point of the sweep, from its changes to the shared keys."""
    tree = base = merge(shared, changes)
    for key, value in point.items():
        tree = with_value(tree, key, value)
    wanted = (each for each in overrides if not _changes_removed_allele(each, shared, base))
    tree = reduce(merge, wanted, tree)
    try:
        if look_up(tree, "dimension") is not look_up(shared, "dimension"):
            tree = without_keys_beyond(read_dimension(tree), tree)
        case = read_or_suggest(partial(_read_new_case, base), tree)
    except InputError as error:
        name = _case_name(variation, {key: _as_label(point[key].to_python()) for key in point})
        raise InputError(f"{error} (in case {name})" if name else str(error)) from None
    keys = [key for key in point if has_effect(case.simulation.model.dimension, key)]
    swept = {key: _swept_value(case.config, key, look_up(tree, key)) for key in keys}
    return replace(case, name=_case_name(variation, swept), swept=swept)


def _read_new_case(base: Node, tree: Node) -> Case:
    return read_case("", _convert_rows_to_lengths(tree, base), swept={})


def _convert_rows_to_lengths(tree: Node, base: Node) -> Node:
    """Return `tree` with `front_span` in place of `front_rows`, if it moves to the continuum.

    That is when `base` has a lattice and `tree` sets the step to 0. Row numbers then mean nothing,
    so they become the y that those rows have on the lattice.
    """
    rows = look_up(tree, "record.front_rows")
    step = look_up(tree, "domain.step")
    base_step = look_up(base, "domain.step")
    if not (rows and step and base_step) or None in (rows.value, step.value, base_step.value):
        return tree
    if look_up(tree, "domain.radius"):  # a radial front has no rows, as `read_case` will say
        return tree
    if number(replace(step, key="domain.step")) or not number(base_step):
        return tree
    # A lattice has only the default rule and dimension.
    entries = {key: node for key, node in tree.entries.items() if key not in ("rule", "dimension")}
    in_the_plane = without_keys_beyond(2, replace(tree, value=entries))
    lattice_tree = with_value(in_the_plane, "domain.step", base_step)
    lattice = Model.build(Model.read(Section(lattice_tree, CASE_KEYS))).lattice
    numbers = read_row_numbers(replace(rows, key="record.front_rows"), lattice)
    span = from_python(as_literal([*map(lattice.y_of, numbers)]), rows.place)
    return with_value(tree, "record.front_span", span)


def _read_variations(config: Section) -> dict[str, Node]:
    """Return the entries under `cases` by name, or one empty entry with no name."""
    variations = {}
    for name, node in config.section("cases", keys=None).entries.items():
        check_label(name, replace(node, key="cases"), "a case name")
        for key, child in Section(node, keys=None).entries.items():
            _refuse_whole_file_key(key, child)
        Section(node, CASE_KEYS)  # which refuses an unknown key
        variations[name] = Node(node.value or {}, node.place)
    return variations or {"": Node({}, config.node.place)}


def _read_sweep(section: Section, sweep: Sweep) -> Sweep:
    """Add the keys in a section of `sweep`, however deeply nested, to a sweep, and return it."""
    for node in section.entries.values():
        key = node.key.removeprefix("sweep.")
        _refuse_whole_file_key(key.partition(".")[0], node)
        if isinstance(node.value, dict):
            _read_sweep(Section(node, keys=None), sweep)
        elif key in sweep:
            raise node.error("this key is swept twice; keep one list")
        elif key == "replicates":
            raise node.error("these cases would share their replicates; give one number")
        else:
            sweep[key] = [replace(item, key="") for item in list_items(node, example="[2, 3, 4]")]
    return sweep


def _narrow(sweep: Sweep, base: Node, variation: Node, overrides: list[Node]) -> Sweep:
    """Return a sweep without the keys that a variation sets, or that it or an override drops.

    A key that is overridden keeps only the override's value.
    """
    changes = reduce(merge, overrides, variation)
    dropped = dropped_shape_keys(look_up(base, "shapes"), look_up(changes, "shapes"))
    narrowed = {}
    for key, values in sweep.items():
        path, alone = split_path(key), with_value(Node({}, base.place), key, values[0])
        # A variation's own list has its items swept, although it replaces the shared one.
        is_in_list = any(map(str.isdecimal, path)) and look_up(variation, ".".join(path[:-1]))
        is_kept = is_in_list or look_up(merge(alone, variation), key)
        is_kept = is_kept and look_up(reduce(merge, overrides, alone), key)
        lacks_shape_key = path[:2] in {("shapes", name) for name in dropped}
        if is_kept and not (look_up(variation, key) or lacks_shape_key):
            override = look_up(changes, key)
            narrowed[key] = [override] if override else values
    return narrowed


def _changes_removed_allele(override: Node, shared: Node, varied: Node) -> bool:
    """Return whether an override is a dotted key of an allele that a variation has removed."""
    named, before, after = (look_up(tree, "alleles") for tree in (override, shared, varied))
    if not (named and named.is_dotted and before and after):
        return False
    return set(named.entries) <= set(before.entries) - set(after.entries)


def _refuse_whole_file_key(key: str, node: Node) -> None:
    if key in WHOLE_FILE_KEYS:
        raise node.error(f"{key} holds for the whole file; move it to the top level")


def _swept_value(config: dict[str, Any], key: str, node: Node | None) -> Any:
    """Return a swept key's value in a case's `config`, or else the value written in `node`."""
    value: Any = config
    for name in split_path(key):
        if isinstance(value, list):
            value = by_number(value)
        value = value.get(name) if isinstance(value, dict) else None
    if isinstance(value, dict) and "sha256" in value:  # a map
        return node.value if node and isinstance(node.value, str) else value["sha256"][:8]
    if value is None and node is not None:
        value = node.to_python()
        with contextlib.suppress(InputError):  # it is not a number
            value = as_literal(number(node))
    return _as_label(value)


def _as_label(value: Any) -> Any:
    return inline_text(value) if isinstance(value, dict | list) else value


def _case_name(variation: str, swept: dict[str, Any]) -> str:
    return ",".join(filter(None, [variation, *swept_labels(swept)]))
