"""A simulation, which is all that decides a replicate apart from its seed and its index."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from slfvrun.keys.declarations import Key, names_under
from slfvrun.keys.resolved import Resolved
from slfvrun.keys.values import Section
from slfvrun.model.alleles import Selection
from slfvrun.model.heredity import Heredity
from slfvrun.model.lines import Lines, multiples
from slfvrun.model.observers.ancestry import Ancestry
from slfvrun.model.observers.arrival import Arrival
from slfvrun.model.observers.catalogue import OBSERVERS, layout_of
from slfvrun.model.observers.front import FrontObserver
from slfvrun.model.observers.observer import Observer
from slfvrun.model.observers.probes import ProbeObserver
from slfvrun.model.observers.sites import SamplingSite
from slfvrun.model.part import Part
from slfvrun.model.process import MODEL_KEYS, Model
from slfvrun.model.spaces.space import Space
from slfvrun.model.stops import Stop, build_stop, read_stop

Kind = TypeVar("Kind", bound=Observer)
Value = TypeVar("Value")


def _named_once(pairs: Iterable[tuple[str, Value]]) -> dict[str, Value]:
    named: dict[str, Value] = {}
    for name, value in pairs:
        assert name not in named, f"two parts use the name {name}"
        named[name] = value
    return named


_RECORDING_PARTS: tuple[type[Part], ...] = (ProbeObserver, FrontObserver, Heredity, *OBSERVERS)
_ARRAYS = (
    *(array for part in _RECORDING_PARTS for array in part.arrays),
    *Stop.arrays,
    *Selection.arrays,
)
ARRAYS = _named_once((array.name, array) for array in _ARRAYS)
SIMULATION_KEYS = (
    *MODEL_KEYS,
    *Stop.keys,
    Key("record"),
    *(key for part in _RECORDING_PARTS for key in part.keys),
)
_ALLELE_STEPS = 16  # the counts of alleles while the time grows by a factor of e, late in a run
_RECORD_KEYS = names_under("record", SIMULATION_KEYS)
# Stored results fix the order of these shares, which are hashed without their names. Do not add to
# them: any others follow, with their names and in the order of those.
_FIRST_SHARES = (
    *("space", "start", "rate", "law", "stop", "front", "probes", "types"),
    *("ancestry", "rule", "dimension", "layers"),
)


@dataclass(frozen=True)
class Simulation:
    """A process, with when its runs end and what they record."""

    model: Model
    stop: Stop
    front: FrontObserver
    probes: ProbeObserver
    heredity: Heredity
    observers: tuple[Observer, ...] = ()  # the others that are switched on

    @classmethod
    def read(cls, config: Section) -> Resolved:
        """Return the resolved keys of a case's simulation."""
        resolved = Model.read(config) | read_stop(config)
        record = config.section("record", _RECORD_KEYS)
        model, stop = Model.build(resolved), build_stop(resolved)
        if stop.waits_for_arrivals and not record.get("arrival"):
            raise config.entries["stop"].error(
                "`covered` waits for the points of the arrival grid; "
                "add, for example, `record: {arrival: {spacing: 2}}`"
            )
        return resolved | {"record": _read_record(record, model, stop)}

    @classmethod
    def build(cls, config: Resolved) -> Self:
        """Return the simulation of a resolved config. An unknown key is a KeyError."""
        model, record = Model.build(config), config["record"]
        unknown = config.keys() - names_under("", SIMULATION_KEYS)
        unknown |= record.keys() - _RECORD_KEYS
        if unknown:
            raise KeyError(", ".join(sorted(unknown)))
        layout = layout_of(model)
        return cls(
            model=model,
            stop=build_stop(config),
            front=FrontObserver.build(record, layout),
            probes=ProbeObserver.build(record, layout),
            heredity=Heredity.build(record),
            observers=_build_observers(record),
        )

    @property
    def parts(self) -> tuple[Part, ...]:
        """All that the simulation is made of."""
        model = self.model
        process = model.space, model.start, model.habitat, model.law, model.rule, model.selection
        return *process, self.stop, self.front, self.probes, self.heredity, *self.observers

    def observer(self, kind: type[Kind]) -> Kind | None:
        """Return the observer of a kind, if it is switched on."""
        return next((each for each in self.observers if isinstance(each, kind)), None)

    @property
    def sites(self) -> tuple[SamplingSite, ...]:
        """The sampling sites, if there are any."""
        ancestry = self.observer(Ancestry)
        return ancestry.sites if ancestry else ()

    @cached_property
    def arrival_grid(self) -> tuple[Lines, Lines]:
        """The x and the y of the arrival grid, for code that runs only if there is one."""
        arrival = self.observer(Arrival)
        assert arrival
        return arrival.grid(self.model, self.stop)

    @cached_property
    def key(self) -> str:
        """A hash that names the stored replicates."""
        return self._hash_without()

    @cached_property
    def growth_key(self) -> str:
        """A hash that picks the random streams. Cases that differ only in their sites share it."""
        return self._hash_without("sites")

    def _hash_without(self, *left_out: str) -> str:
        shares = _named_once(pair for part in self.parts for pair in part.identity_share().items())
        values = [value for name in _FIRST_SHARES for value in shares.pop(name, ())]
        for name in sorted(shares.keys() - left_out):
            values += [name, *shares[name]]
        return hashlib.sha256("|".join(map(str, values)).encode()).hexdigest()[:16]

    def __hash__(self) -> int:
        return hash(self.key)  # hashing all the fractions again would be slow

    def stream(self, seed: int, index: int) -> np.random.SeedSequence:
        """Return the random stream of the replicate with this index."""
        halves = divmod(int(self.growth_key, 16), 2**32)
        return np.random.SeedSequence(seed, spawn_key=(*halves, index))

    def warnings(self) -> Iterator[str]:
        """Yield a warning for each way in which the simulation would give misleading estimates."""
        yield from self.model.warnings()
        for observer in self.observers:
            yield from observer.warnings(self.front)
        ends_late = self.stop.waits_for_arrivals or self.stop.waits_for_bulk
        is_at_end = any(site.exact_time is None for site in self.sites)
        if ends_late and is_at_end and not self.model.habitat.is_uniform:
            yield (
                "a site with no time is sampled when the run ends, which the slowest corner of the "
                "habitat decides, and its diversity grows until then; give each site a `time`"
            )

    @property
    def needs_parents(self) -> bool:
        """Whether events must be traced to their parents."""
        is_inherited = self.heredity.has_types or bool(self.model.selection.alleles)
        return is_inherited or any(each.needs_parents for each in self.observers)

    @property
    def pictures_keep_every_event(self) -> bool:
        """Whether a picture traces points behind the front, so that it can forget nothing."""
        return self.heredity.has_types or bool(self.sites or self.model.selection.alleles)

    @property
    def watched_parts(self) -> tuple[Part, ...]:
        """The parts that record something between the kernel's steps."""
        watched: list[Part] = [self.heredity] if self.heredity.has_types else []
        watched += [self.model.selection] if self.model.selection.alleles else []
        return *watched, *(each for each in self.observers if each.has_watcher)

    def unwatched(self) -> Self:
        """Return the simulation with no types or ancestry. It grows alike from the same stream."""
        in_kernel = tuple(each for each in self.observers if not each.has_watcher)
        return replace(self, heredity=Heredity(has_types=False), observers=in_kernel)

    def moved_to(self, space: Space) -> Self:
        """Return the same events and lines in another space."""
        model = replace(self.model, space=space, habitat=replace(self.model.habitat, space=space))
        front, probes = replace(self.front, space=space), replace(self.probes, space=space)
        return replace(self, model=model, front=front, probes=probes)

    def lengths(self, units: np.ndarray) -> np.ndarray:
        """Convert values in the space's `unit`, such as profiles, to lengths."""
        return multiples(units, self.model.space.unit)

    def sample_times(self, count: int) -> np.ndarray:
        """Return the first `count` times at which the front is sampled, or fewer if runs stop."""
        return self.front.sample_times(count, self.stop.time)

    def has_profile(self, times: np.ndarray) -> np.ndarray:
        """Return, for each of the first sample times, whether a whole profile is kept then."""
        return self.front.has_profile(times, self.stop.time)

    def counts_alleles(self, times: np.ndarray) -> np.ndarray:
        """Return whether the front's alleles are counted at each sample time: every t₀ + t/16."""
        selection = self.model.selection
        t0 = selection.usual_rate_factor / selection.greatest_rate_factor / self.model.growth_rate
        steps = _ALLELE_STEPS * np.log1p(times / (_ALLELE_STEPS * min(t0, self.stop.time / 20)))
        is_due = (np.diff(np.floor(steps), prepend=-1) > 0) | (times == self.stop.time)
        return is_due | (self.front.profiles == "all")


def _read_record(record: Section, model: Model, stop: Stop) -> Resolved:
    """Return the resolved `record` section. Observers come first, as the front must suit them."""
    nodes = {kind: record.get(kind.name) for kind in OBSERVERS}
    values = {kind.name: kind.read(node, model, stop) for kind, node in nodes.items() if node}
    observer_keys = {name: value for name, value in values.items() if value}
    needs = {each.name: each.lines_needed for each in _build_observers(observer_keys)}
    layout = layout_of(model)
    front_keys = FrontObserver.read(record, layout, stop, max(needs.values(), default=0))
    watched_keys = Heredity.read(record, front_keys) | observer_keys
    for name, value in watched_keys.items():
        if value and model.dimension != 2:
            problem = "this is offered only in two dimensions; remove this key"
            raise record.entries[name].error(problem)
    probe_keys = ProbeObserver.read(record, layout)
    front = FrontObserver.build(front_keys, layout)
    front.check(record)
    for name, count in needs.items():
        if count > front.line_count:
            raise record.entries[name].error(
                f"{count:,} samples are too many for a front of {front.line_count:,} "
                f"{model.space.line_name}s; {layout.how_to_add_lines}, or take fewer samples"
            )
    return front_keys | probe_keys | watched_keys


def _build_observers(record: Resolved) -> tuple[Observer, ...]:
    return tuple(kind.build(record[kind.name]) for kind in OBSERVERS if kind.name in record)
