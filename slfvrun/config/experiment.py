"""A config file to an experiment: its seed, its cases and its SLURM settings."""

import itertools
import json
import math
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path
from typing import Any

from slfvrun.config import limits
from slfvrun.config.case import CASE_KEYS, Case, check_affordable, read_case, swept_labels
from slfvrun.config.decode import read_text
from slfvrun.config.overrides import Overrides, canonical, merge, nested, read_overrides
from slfvrun.config.slurm import read_slurm
from slfvrun.config.tree import Node, from_plain, parse
from slfvrun.config.values import Section, items, suggestion, whole
from slfvrun.errors import InputError

_WHOLE_FILE_KEYS = ("seed", "sweep", "cases", "slurm")


@dataclass(frozen=True)
class Experiment:
    name: str
    seed: int | None  # None until one is drawn
    cases: tuple[Case, ...]
    slurm: Node | None = field(default=None, repr=False)  # to be laid over a site file

    def case(self, name: str | None) -> Case:
        """The case of that name, or the first."""
        for case in self.cases:
            if name in (None, case.name):
                return case
        names = [case.name for case in self.cases]
        raise InputError(f"{self.name} has no case {name!r}; {suggestion(str(name), names)}")


def load_experiment(path: Path, overrides: Overrides = ()) -> Experiment:
    root = parse(read_text(path), str(path))
    if root.value is None:
        raise root.error("the file is empty; `slfvrun init quick` writes a config to start from")
    if not path.stem.strip(". ") or not _printable(path.stem):
        raise root.error("an experiment is named after its file; give the file a plain name")
    return read_experiment(path.stem, root, overrides)


def read_experiment(name: str, root: Node, overrides: Overrides = ()) -> Experiment:
    root = canonical(root)
    Section(root, None)
    case_overrides = []
    for key, override in read_overrides(overrides):
        if key.partition(".")[0] in _WHOLE_FILE_KEYS:
            root = merge(root, override)
        else:
            case_overrides.append((key, override))
    assert isinstance(root.value, dict)
    # Keys that start with x- or _ only hold anchors.
    entries = {key: node for key, node in root.value.items() if not key.startswith(("x_", "_"))}
    config = Section(replace(root, value=entries), (*CASE_KEYS, *_WHOLE_FILE_KEYS))
    read_slurm(config.get("slurm"))
    seed = whole(node, 0) if (node := config.get("seed")) else None
    base = replace(root, value={key: entries[key] for key in entries if key in CASE_KEYS})
    return Experiment(
        name, seed, tuple(_cases(name, config, base, case_overrides)), config.get("slurm")
    )


def _cases(
    experiment: str, config: Section, base: Node, overrides: list[tuple[str, Node]]
) -> Iterator[Case]:
    named = _named_cases(config)
    sweep = _sweep(config, fixed=[key for key, _ in overrides])
    if (count := len(named) * math.prod(map(len, sweep.values()))) > limits.CASES:
        culprit = config.get("sweep") or config.entries["cases"]
        raise culprit.error(
            f"{count:,} cases are past the limit of {limits.CASES:,}; split the file"
        )
    seen: set[str] = set()
    for title, point in itertools.product(named, itertools.product(*sweep.values())):
        layers = [nested(key, value) for key, value in zip(sweep, point, strict=True)]
        node = reduce(merge, [named[title], *layers, *(layer for _, layer in overrides)], base)
        try:
            case = read_case(title, node, {})
            check_affordable(case, node)
        except InputError as error:
            typed = _name(title, dict(zip(sweep, (value.plain() for value in point), strict=True)))
            raise InputError(f"{error} (in case {typed})" if typed else str(error)) from None
        swept = {key: _resolved_value(case.config, key) for key in sweep}
        if (name := _name(title, swept) or experiment) in seen:
            raise config.entries["sweep"].error(f"case {name} comes twice; list each value once")
        seen.add(name)
        yield replace(case, name=name, swept=swept)


def _named_cases(config: Section) -> dict[str, Node]:
    section, named = config.section("cases", None), {}
    for name, node in section.entries.items():
        if len(name) > limits.NAME_LENGTH or not _printable(name):
            raise replace(node, path="cases").error(
                f"a case name must be one line of at most {limits.NAME_LENGTH} characters"
            )
        _refuse_whole_file_keys(Section(node, None).entries)
        Section(node, CASE_KEYS)
        named[name] = Node(node.value or {}, node.place)
    return named or {"": Node({}, config.node.place)}


def _sweep(config: Section, fixed: list[str]) -> dict[str, list[Node]]:
    """The values of each swept key. A key that `--set` fixes is no longer swept."""
    sweep: dict[str, list[Node]] = {}

    def collect(section: Section) -> None:
        for node in section.entries.values():
            key = node.path.removeprefix("sweep.")
            _refuse_whole_file_keys({key.partition(".")[0]: node})
            if isinstance(node.value, dict):
                collect(Section(node, None))
            elif key in sweep:
                raise node.error("this key is swept twice; keep one list")
            elif not any(f"{key}.".startswith(f"{other}.") for other in fixed):
                sweep[key] = [replace(item, path="") for item in items(node, "[2, 3, 4]")]

    collect(config.section("sweep", None))
    return sweep


def _refuse_whole_file_keys(entries: dict[str, Node]) -> None:
    for key, node in entries.items():
        if key in _WHOLE_FILE_KEYS:
            raise node.error(f"{key} holds for the whole file; move it to the top level")


def _printable(name: str) -> bool:
    return not any(unicodedata.category(character) in ("Cc", "Cs") for character in name)


def _resolved_value(config: dict[str, Any], key: str) -> Any:
    value: Any = config
    for part in key.split("."):
        value = value.get(part) if isinstance(value, dict) else None
    return json.dumps(value).replace('"', "") if isinstance(value, dict | list) else value


def _name(title: str, swept: dict[str, Any]) -> str:
    return ",".join(filter(None, [title, *swept_labels(swept)]))


def reanalysed(case: Case, overrides: Overrides) -> Case:
    """A stored case with some of its `analysis` keys changed."""
    layers = read_overrides(overrides)
    for key, layer in layers:
        if key.partition(".")[0] != "analysis":
            raise layer.error("only analysis.* keys can change here; others need `simulate`")
    if not layers:
        return case
    node = reduce(merge, (layer for _, layer in layers), from_plain(case.config, case.name))
    return read_case(case.name, node, case.swept)
