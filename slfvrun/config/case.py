"""One case of an experiment, and how it is read from a config or from stored results."""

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
from slfvrun.config.tree import Node, from_python
from slfvrun.config.values import Section, as_literal, whole_number
from slfvrun.config.vocabulary import unknown_terms
from slfvrun.engine.memory import record_memory, rough_memory
from slfvrun.engine.size import crossing_time, rough_size
from slfvrun.errors import too_new_error
from slfvrun.model.simulation import Simulation
from slfvrun.text import size_text

_MODEL_KEYS = ("dimension", "rule", "start", "domain", "theta", "intensity", "shapes")
CASE_KEYS = ("replicates", *_MODEL_KEYS, "stop", "record", "analysis")
WHOLE_FILE_KEYS = ("seed", "sweep", "cases", "slurm")


class _CopiedDict:
    """A required field of a dataclass that holds a dict, and gives each reader a copy of it."""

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
    """One model of an experiment, with its number of replicates.

    It is frozen, but ``dataclasses.replace`` can change its name or its number of replicates.
    Any attribute or method that is not listed here is private.

    Attributes
    ----------
    name : str
        The case's name in the tables, such as ``"small,n=2"``. It joins the name under ``cases``
        and the swept values. With neither, it is the experiment's name.
    replicates : int
        The number of replicates that the config asks for.
    config : dict
        The case's own config, with every default written out. Each reading gives a new copy, so
        editing it changes nothing here: pass the edited copy to ``load_config``.

    Examples
    --------
    >>> case = slfvrun.load_config("quick", {"replicates": 50}).cases[0]
    >>> case.replicates
    50
    >>> config = case.config
    >>> config["shapes"]["a"] = 0.1
    >>> smaller = slfvrun.load_config(config, {"seed": 1}, name="smaller")
    >>> smaller.cases[0].config["shapes"]["a"]
    0.1
    """

    name: str
    replicates: int
    simulation: Simulation
    analysis: Analysis
    config: _CopiedDict = _CopiedDict()
    swept: _CopiedDict = _CopiedDict()  # the value of each swept key

    def __repr__(self) -> str:
        return f"Case(name={self.name!r}, replicates={self.replicates!r})"

    @property
    def key(self) -> str:
        """The hash of the case's simulation, which identifies its stored replicates."""
        return self.simulation.key

    @property
    def variation(self) -> str:
        """The part of `name` before the swept values, such as `small,` in `small,n=2`."""
        labels = ",".join(swept_labels(self.swept))
        return self.name.removesuffix(labels)

    def to_yaml(self, seed: int | str | None) -> str:
        """Return a config that runs this case alone."""
        config = {"seed": seed, **self.config}
        return yaml.safe_dump(config, sort_keys=False, default_flow_style=None)

    def to_json(self) -> dict[str, Any]:
        """Return the case as it is stored, which `case_from_json` reads back."""
        return {"name": self.name, "swept": self.swept, "config": self.config}


def swept_labels(swept: dict[str, Any]) -> list[str]:
    """Return a label for each swept value: `n=2`, or `shapes.n=2` if two keys end alike."""
    short = [key.rpartition(".")[2] for key in swept]
    keys = short if len(set(short)) == len(short) else list(swept)
    return [f"{key}={value}" for key, value in zip(keys, swept.values(), strict=True)]


def read_case(name: str, node: Node, swept: dict[str, Any]) -> Case:
    """Read a case from a config with its `cases` entry, swept values and overrides merged in."""
    config = Section(node, CASE_KEYS)
    replicates = whole_number(config.require("replicates", example=100), 1, limits.REPLICATES)
    model, resolved = read_model(config)
    stop, resolved["stop"] = read_stop(config)
    record, resolved["record"] = read_record(config, model, stop)
    simulation = Simulation(model, stop, record)
    analysis, resolved["analysis"] = read_analysis(config, simulation)
    if not node.from_results:  # stored results must always open
        _check_cost(simulation, config)
    resolved = as_literal({"replicates": replicates, **resolved})
    return Case(name, replicates, simulation, analysis, resolved, swept)


def case_from_json(stored: dict[str, Any], place: str) -> Case:
    """Read a stored case, to which no limit applies. `place` names its file in errors.

    The caller must compare the result's hash, `Case.key`, with the stored hash.
    Raises TooNew if the config has a key or a keyword that this release does not know.
    """
    # Release 0.2.0 stored whatever a script had added to `config`, such as a seed.
    config = {key: value for key, value in stored["config"].items() if key not in WHOLE_FILE_KEYS}
    if unknown := unknown_terms(config):
        raise too_new_error(
            place, f"it uses `{unknown[0]}`, which a newer release must have written"
        )
    if not (isinstance(stored["name"], str) and isinstance(stored["swept"], dict)):
        raise ValueError("a case's name was altered")
    return read_case(stored["name"], from_python(config, place, from_results=True), stored["swept"])


def is_garbled_copy(stored: dict[str, Any], intact: Case) -> bool:
    """Return whether `stored` is a copy of the case `intact`, with a character or two altered.

    Several files hold a copy of each case. This tells a word that was damaged in one of them from
    a word that a newer release wrote.
    """
    config = stored["config"]
    # Two copies may differ in this number, as a later run can ask for more replicates.
    replicates = config.get("replicates", intact.replicates)
    stored_words = _count_words(config)
    intact_words = _count_words(intact.config | {"replicates": replicates})
    added = "".join((stored_words - intact_words).elements())
    removed = "".join((intact_words - stored_words).elements())
    # These are the characters that the two texts share at their starts and at their ends.
    unchanged = _common_prefix(added, removed) + _common_prefix(added[::-1], removed[::-1])
    is_close = bool(added and removed) and max(len(added), len(removed)) - unchanged <= 2
    return stored["name"] == intact.name and is_close


def _count_words(config: dict[str, Any]) -> Counter[str]:
    """Count a config's keys and values, whose order differs between releases."""
    return Counter(re.findall(r"[\w.+-]+", json.dumps(config)))


def _common_prefix(first: str, second: str) -> int:
    """Return the number of characters with which two texts start alike."""
    return sum(takewhile(bool, map(str.__eq__, first, second)))


def _check_cost(simulation: Simulation, config: Section) -> None:
    """Refuse a simulation that no machine could run."""
    model, size = simulation.model, rough_size(simulation)
    if isinstance(simulation.stop, Fraction) and model.domain.is_bounded:
        crossing = crossing_time(model)
        if simulation.stop > 10_000 * crossing:
            raise config.entries["stop"].error(
                f"the box is full by about t = {crossing:.3g}; stop sooner, or raise domain.width"
            )
    if min(model.initial_wait, simulation.stop_time) * model.growth_rate > limits.INITIAL_WAIT:
        raise config.entries["start"].error(
            f"no event is centred in so small a start until about t = {model.initial_wait:.3g}, "
            "and every event until then is drawn; "
            f"raise start.disc to about {model.prompt_radius:.2g}"
        )
    record_or_domain = config.get("record") or config.entries["domain"]
    if size.samples > limits.FRONT_SAMPLES:
        raise record_or_domain.error(
            f"about {size.samples:.2g} front samples are past the limit of "
            f"{limits.FRONT_SAMPLES:,}; raise record.front_interval, or use record.front_times"
        )
    if (memory := rough_memory(simulation)) > limits.MEMORY:
        raise record_or_domain.error(
            f"a replicate needs about {size_text(memory)} of memory, past the limit of "
            f"{size_text(limits.MEMORY)}; {memory_remedy(simulation)}"
        )
    if size.events > limits.EVENTS:
        raise config.entries["shapes"].error(
            f"one replicate would take about {size.events:.1g} events, past the limit of "
            f"{limits.EVENTS:.1g}; shrink the domain, stop sooner, "
            "or bring the events' sizes closer together"
        )


def memory_remedy(simulation: Simulation) -> str:
    """Return advice on making a simulation need less memory."""
    size, domain = rough_size(simulation), simulation.model.domain
    if record_memory(size._replace(values=0)) > rough_memory(simulation) / 2:  # unused probes
        keys = "domain.margin or domain.width" if domain.is_bounded else "domain.radius"
        return f"lower {keys}, or raise record.probe_spacing"
    if domain.is_bounded:
        return "lower domain.height, or keep less under `record`"
    if simulation.stop == "bulk":
        return "the front goes on while the last holes close, so use `stop: barrier`"
    return "lower domain.radius, stop sooner, or keep less under `record`"
