"""One case: a simulation, its number of replicates and its analysis."""

import copy
import json
import re
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from itertools import takewhile
from typing import Any

import yaml

from slfvrun.config import limits
from slfvrun.config.analysis import Analysis, read_analysis
from slfvrun.config.model import read_model
from slfvrun.config.record import read_record, read_stop
from slfvrun.config.tree import Node, from_stored
from slfvrun.config.values import Section, whole
from slfvrun.config.vocabulary import unknown_terms
from slfvrun.engine.choice import cost_of, engine_for
from slfvrun.errors import too_new
from slfvrun.model.simulation import Simulation
from slfvrun.text import duration_text, size_text

CASE_KEYS = (
    "replicates",
    "start",
    "domain",
    "theta",
    "intensity",
    "shapes",
    "stop",
    "record",
    "analysis",
)
WHOLE_FILE_KEYS = ("seed", "sweep", "cases", "slurm")


class _CopiedDict:
    """A required field of a dataclass that gives each reader a copy, to edit at will."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: object, owner: type) -> dict[str, Any]:
        if instance is None:
            raise AttributeError(self.name)  # which tells `dataclass` that there is no default
        return copy.deepcopy(vars(instance)[self.name])

    def __set__(self, instance: object, value: dict[str, Any]) -> None:
        vars(instance)[self.name] = copy.deepcopy(value)


@dataclass(frozen=True, repr=False)
class Case:
    """One model of an experiment.

    `config` is resolved: every default is written out. `swept` has the values of the swept keys.
    Both are copies, so editing them changes nothing here; pass the result to `load_config`.
    """

    name: str
    replicates: int
    simulation: Simulation
    analysis: Analysis
    config: _CopiedDict = _CopiedDict()
    swept: _CopiedDict = _CopiedDict()

    def __repr__(self) -> str:
        return f"Case(name={self.name!r}, replicates={self.replicates!r})"

    @property
    def key(self) -> str:
        return self.simulation.key

    @property
    def variation(self) -> str:
        """Its name under `cases`: what is left once the swept values are cut off."""
        labels = ",".join(swept_labels(self.swept))
        return self.name.removesuffix(labels)

    def to_yaml(self, seed: int | str | None) -> str:
        config = {"seed": seed, **self.config}
        return yaml.safe_dump(config, sort_keys=False, default_flow_style=None)

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, "swept": self.swept, "config": self.config}


def swept_labels(swept: dict[str, Any]) -> list[str]:
    short = [key.rpartition(".")[2] for key in swept]
    keys = short if len(set(short)) == len(short) else list(swept)
    return [f"{key}={value}" for key, value in zip(keys, swept.values(), strict=True)]


def read_case(name: str, node: Node, swept: dict[str, Any]) -> Case:
    config = Section(node, CASE_KEYS)
    replicates = whole(config.require("replicates", 100), 1, limits.REPLICATES)
    model, resolved = read_model(config)
    stop, resolved["stop"] = read_stop(config)
    record, resolved["record"] = read_record(config, model, stop)
    simulation = Simulation(model, stop, record)
    analysis, resolved["analysis"] = read_analysis(config, simulation)
    return Case(
        name, replicates, simulation, analysis, {"replicates": replicates, **resolved}, swept
    )


def case_from_json(stored: dict[str, Any], place: str) -> Case:
    """Read a stored case, free of the limits. The caller must compare its key with the stored one.

    Raises TooNew if it has a key or keyword that this release does not know.
    """
    # Release 0.2.0 stored whatever a script had added to `config`, such as a seed.
    config = {key: each for key, each in stored["config"].items() if key not in WHOLE_FILE_KEYS}
    if unknown := unknown_terms(config):
        raise too_new(place, f"it uses `{unknown[0]}`, which a newer release must have written")
    if not (isinstance(stored["name"], str) and isinstance(stored["swept"], dict)):
        raise ValueError("a case's name was altered")
    return read_case(stored["name"], from_stored(config, place), stored["swept"])


def is_garbled_copy(stored: dict[str, Any], sound: Case) -> bool:
    """Tell whether a stored case is a sound one with a character or two altered, in one place."""
    config = stored["config"]
    replicates = config.get("replicates", sound.replicates)  # a shard's may have been raised since
    theirs, ours = _words(config), _words(sound.config | {"replicates": replicates})
    first, second = "".join((theirs - ours).elements()), "".join((ours - theirs).elements())
    alike = _common_start(first, second) + _common_start(first[::-1], second[::-1])
    is_close = bool(first and second) and max(len(first), len(second)) - alike <= 2
    return stored["name"] == sound.name and is_close


def _words(config: dict[str, Any]) -> Counter[str]:
    """Count a config's keys and values, whose order differs between releases."""
    return Counter(re.findall(r"[\w.+-]+", json.dumps(config)))


def _common_start(first: str, second: str) -> int:
    return sum(takewhile(bool, map(str.__eq__, first, second)))


def check_affordable(case: Case, node: Node) -> None:
    """Refuse what no machine could run. Stored cases skip this, so that they always open."""
    simulation, config = case.simulation, Section(node, CASE_KEYS)
    culprit = config.get("record") or config.entries["domain"]
    if isinstance(simulation.stop, Fraction) and not simulation.model.radial:
        crossing = engine_for(simulation).crossing_time(simulation)
        if simulation.stop > 10_000 * crossing:
            raise config.entries["stop"].error(
                f"the box is full by about t = {crossing:.3g}; stop sooner, or raise domain.width"
            )
    cost = cost_of(simulation)
    if cost.samples > limits.SAMPLES:
        raise culprit.error(
            f"about {cost.samples:.2g} front samples are past the limit of {limits.SAMPLES:,}; "
            "raise record.front_interval, or use record.front_times"
        )
    if cost.memory > limits.MEMORY:
        raise culprit.error(
            f"a replicate needs about {size_text(cost.memory)} of memory, past the limit of "
            f"{size_text(limits.MEMORY)}; {memory_remedy(simulation)}"
        )
    if cost.seconds > limits.SECONDS:
        raise config.entries["shapes"].error(
            f"one replicate would take about {duration_text(cost.seconds)}; shrink the domain, "
            "stop sooner, or bring the sizes closer together"
        )


def memory_remedy(simulation: Simulation) -> str:
    if simulation.model.radial:
        return "lower domain.radius, stop sooner, or thin what `record` keeps"
    return "lower domain.height, or thin what `record` keeps"
