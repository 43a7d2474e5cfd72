"""One case: a simulation, its number of replicates and its analysis."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import yaml

from slfvrun.config import limits
from slfvrun.config.analysis import Analysis, read_analysis
from slfvrun.config.model import read_model
from slfvrun.config.record import read_record, read_stop
from slfvrun.config.tree import Node, from_plain
from slfvrun.config.values import Section, whole
from slfvrun.engine.choice import cost_of, engine_for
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


@dataclass(frozen=True)
class Case:
    name: str
    replicates: int
    simulation: Simulation = field(repr=False)
    analysis: Analysis = field(repr=False)
    config: dict[str, Any] = field(repr=False)  # resolved: every default is written out
    swept: dict[str, Any] = field(default_factory=dict, repr=False)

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
    return read_case(stored["name"], from_plain(stored["config"], place), stored["swept"])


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
