"""One case of an experiment, and how it is read from a config or from stored results."""

import copy
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from slfvrun.config.analysis import Analysis, build_analysis, read_analysis
from slfvrun.config.case_keys import CASE_KEYS, refuse_keys_beyond
from slfvrun.engine.memory import memory_remedy, rough_memory
from slfvrun.keys import limits
from slfvrun.keys.resolved import as_literal, count_of
from slfvrun.keys.tree import Node
from slfvrun.keys.values import Section, whole_number
from slfvrun.model.simulation import Simulation
from slfvrun.model.size import full_time, rough_size
from slfvrun.model.spaces.catalogue import read_dimension
from slfvrun.text import size_text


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
    # A key that ends in a number keeps the word before it, as in `quality.0.5`.
    short = [re.findall(r"[^.]+[-.\d]*$", key)[0] for key in swept]
    keys = short if len(set(short)) == len(short) else list(swept)
    return [f"{key}={value}" for key, value in zip(keys, swept.values(), strict=True)]


def dotted_items(config: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield a config's values with their dotted keys. A few small sections stay whole."""
    for key, value in config.items():
        if isinstance(value, dict) and key not in ("stop", "profiles", "map", "quality"):
            yield from dotted_items(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def read_case(name: str, node: Node, swept: dict[str, Any]) -> Case:
    """Read a case from a config with its `cases` entry, swept values and overrides merged in."""
    config = Section(node, CASE_KEYS)
    replicates = read_replicates(config)
    refuse_keys_beyond(read_dimension(node), node)
    resolved = Simulation.read(config)
    simulation = Simulation.build(resolved)
    resolved["analysis"] = read_analysis(config, simulation)
    _check_cost(simulation, config)
    resolved = as_literal({"replicates": replicates, **resolved})
    return case_from_json({"name": name, "swept": swept, "config": resolved})


def read_replicates(config: Section) -> int:
    """Return the number of replicates that a case's config asks for."""
    return whole_number(config.require("replicates", example=100), 1, limits.REPLICATES)


def case_from_json(stored: dict[str, Any]) -> Case:
    """Return the case that `Case.to_json` gave, or raise ValueError. No limit applies to it."""
    try:
        name, swept, config = stored["name"], stored["swept"], stored["config"]
        if not (isinstance(name, str) and isinstance(swept, dict)):
            raise ValueError("a case's name was altered")
        simulated = dict(config)
        replicates, analysis = count_of(simulated.pop("replicates")), simulated.pop("analysis")
        if replicates >= 2**32:  # an index has 32 bits in its random stream
            raise ValueError(f"{replicates} replicates are too many")
        simulation = Simulation.build(simulated)
        analysis = build_analysis(simulation, **analysis)
        return Case(name, replicates, simulation, analysis, config, swept)
    except KeyError as error:
        raise ValueError(f"{error} is missing or unknown") from None
    except (TypeError, IndexError, AttributeError, ArithmeticError) as error:
        raise ValueError(error) from None


def _check_cost(simulation: Simulation, config: Section) -> None:
    """Refuse a simulation that no machine could run."""
    model, size = simulation.model, rough_size(simulation)
    if 10_000 * (full := full_time(model)) < simulation.stop.time < math.inf:
        raise config.entries["stop"].error(
            f"the box is full by about t = {full:.3g}; stop sooner, or raise domain.width"
        )
    if min(model.initial_wait, simulation.stop.time) * model.growth_rate > limits.INITIAL_WAIT:
        raise config.entries["start"].error(
            f"no event is centred in so small a start until about t = {model.initial_wait:.3g}, "
            "and every event until then is drawn; "
            f"raise {model.start.radius_key.path} to about {model.prompt_radius:.2g}"
        )
    record_or_domain = config.get("record") or config.entries["domain"]
    if size.samples > limits.SAMPLE_TIMES:
        raise record_or_domain.error(
            f"about {size.samples:.2g} front samples are past the limit of "
            f"{limits.SAMPLE_TIMES:,}; raise record.front_interval, or use record.front_times"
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
