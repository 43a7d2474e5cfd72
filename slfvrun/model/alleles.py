"""Alleles: which founders have each, how they mutate, and how selection acts on their fitnesses."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np

from slfvrun.keys import limits
from slfvrun.keys.declarations import Key
from slfvrun.keys.misspelling import suggestion
from slfvrun.keys.resolved import Resolved, as_literal, exact, values_of
from slfvrun.keys.tree import Node
from slfvrun.keys.values import (
    Section,
    check_label,
    keyword,
    list_items,
    non_negative,
    positive,
    scalar_text,
)
from slfvrun.model.part import Array, IdentityShare, Part
from slfvrun.model.regions import REGION_KEYS, Region
from slfvrun.model.rules import Rule
from slfvrun.model.spaces.space import Space
from slfvrun.model.starts.start import Start
from slfvrun.text import first_few

_ALLELE_KEYS = ("fitness", "share", "founders")
_MUTATION_KEYS = ("from", "to", "probability")
SURFING_SUFFIXES = ("_se", "_low", "_high")  # of the summary's columns beside `surfing_NAME`
_MOST_NAMED = 6
_RATIO_THAT_CATCHES_UP = 7  # about where a wave behind the front becomes as fast as the front


class Allele(NamedTuple):
    """One allele, with the founders that have it."""

    name: str
    fitness: Fraction
    share: Fraction  # the chance that a founder has it, outside every allele's region
    founders: Region | None  # every founder in it has the allele, unless a later region holds it


class Mutation(NamedTuple):
    """The chance that an event whose parent has one allele passes on another. Both are numbers."""

    source: int
    target: int
    probability: Fraction


@dataclass(frozen=True)
class Selection(Part):
    """The alleles, if there are any. The kernel applies them in `ancestry/inheritance.py`."""

    keys = (
        Key("alleles"),
        Key("alleles.*.fitness"),
        Key("alleles.*.share", replaces=("founders",)),
        Key("alleles.*.founders", replaces=("share",)),
        *(Key(f"alleles.*.founders.{name}") for name in REGION_KEYS),
        Key("mutations"),
        *(Key(f"mutations.{name}") for name in _MUTATION_KEYS),
        Key("selection"),
    )
    arrays = (
        Array(
            "allele_t",
            ("allele_t",),
            "time",
            "The sample times at which the front's alleles are counted. "
            "This and the other arrays of alleles are empty without ``alleles``.",
            if_absent=float,
        ),
        Array(
            "allele_counts",
            ("allele_t", "allele"),
            "none",
            "How many of the front's lines have each allele then, in the config's order.",
            if_absent=np.int32,
            padding=-1,
            marks_length=True,
        ),
        Array(
            "final_allele_counts",
            ("allele",),
            "none",
            "The same counts at the end of the run.",
            if_absent=np.int32,
            padding=-1,
        ),
    )

    alleles: tuple[Allele, ...] = ()  # the first has the founders that no other takes
    mutations: tuple[Mutation, ...] = ()
    is_hard: bool = False

    @classmethod
    def read(cls, config: Section, space: Space, start: Start, rule: Rule) -> Resolved:
        """Return a case's resolved `alleles`, `mutations` and `selection`, if it has alleles."""
        section = config.section("alleles", keys=None)
        alleles = _read_alleles(section, space, start)
        mutations = _read_mutations(config.get("mutations"), list(alleles))
        _check_overridden_names(section, alleles, mutations)
        node = config.get("selection")
        selection = keyword(node, ("hard", "soft")) if node else "hard"
        if node and not alleles:
            raise node.error(
                "there are no alleles to select; remove this key, or add, for example, "
                "`alleles: {wild: {fitness: 1}, fit: {fitness: 1.2, share: 0.05}}`"
            )
        if node and selection == "soft" and rule.tests_centre:
            raise node.error(
                "soft selection chooses among parents, but the centre rule leaves no choice; "
                "use `selection: hard`, or `rule: contact`"
            )
        resolved = {"alleles": alleles, "mutations": mutations, "selection": selection}
        return resolved if alleles else {}

    @classmethod
    def build(cls, config: Resolved) -> Self:
        """Return the selection of a resolved config."""
        alleles, mutations = [], []
        for name, keys in config.get("alleles", {}).items():
            fitness, share, region = values_of({"share": 0, "founders": None} | keys, *_ALLELE_KEYS)
            founders = None if region is None else Region.build(region)
            alleles.append(Allele(name, exact(fitness), exact(share), founders))
        numbers = {allele.name: number for number, allele in enumerate(alleles)}
        for keys in config.get("mutations", ()):
            source, target, probability = values_of(keys, *_MUTATION_KEYS)
            mutations.append(Mutation(numbers[source], numbers[target], exact(probability)))
        is_hard = {"hard": True, "soft": False}[config.get("selection", "soft")]
        return cls(tuple(alleles), tuple(mutations), is_hard)

    def identity_share(self) -> IdentityShare:
        alleles = [
            value
            for name, fitness, share, founders in self.alleles
            for value in (ascii(name), fitness, share, *(founders.identity if founders else ()))
        ]
        mutations = [value for mutation in self.mutations for value in mutation]
        values = self.is_hard, *alleles, "mutations", *mutations
        return {} if self == Selection() else {"alleles": values}

    def warnings(self) -> Iterator[str]:
        """Yield a warning if the front would depend on all that lies behind it."""
        if (ratio := self.greatest_rate_factor / self.usual_rate_factor) > _RATIO_THAT_CATCHES_UP:
            fittest = self.names[self.fitnesses.argmax()]
            yield (
                f"{fittest} is {ratio:.3g} times as fit as {self.names[0]}, so it can catch up "
                "with the front from anywhere behind, and a run is very slow while it is rare; "
                f"keep the ratio below {_RATIO_THAT_CATCHES_UP}, or the domain small"
            )

    @property
    def names(self) -> list[str]:
        """The alleles' names, in the order of their numbers."""
        return [allele.name for allele in self.alleles]

    @property
    def fitnesses(self) -> np.ndarray:
        """The alleles' fitnesses, or a single 1 if there are no alleles."""
        return np.array([float(allele.fitness) for allele in self.alleles] or [1.0])

    @property
    def fitness_ratio(self) -> float:
        """The greatest fitness over the least."""
        return float(self.fitnesses.max() / self.fitnesses.min())

    @property
    def is_neutral(self) -> bool:
        """Whether no allele is fitter than another."""
        return self.fitness_ratio == 1

    @property
    def changes_growth(self) -> bool:
        """Whether the occupied set depends on the alleles."""
        return self.is_hard and not self.is_neutral

    @property
    def favours_some_places(self) -> bool:
        """Whether the growth is faster from some part of the start than from the rest."""
        return self.changes_growth and any(allele.founders for allele in self.alleles)

    @property
    def usual_rate_factor(self) -> Fraction:
        """The factor on the intensity at which the first allele reproduces."""
        return self.alleles[0].fitness if self.is_hard else Fraction(1)

    @property
    def greatest_rate_factor(self) -> float:
        """The same factor for the fittest allele, which is that at which events come."""
        return float(self.fitnesses.max()) if self.is_hard else 1.0

    @property
    def least_rate_factor(self) -> float:
        """The same factor for the least fit."""
        return float(self.fitnesses.min()) if self.is_hard else 1.0


def _read_alleles(section: Section, space: Space, start: Start) -> Resolved:
    """Return the resolved keys of each allele, by name."""
    alleles: Resolved = {}
    for name, node in section.entries.items():
        check_label(name, replace(node, key=section.node.key), "an allele's name")
        space.require_continuous_plane(section.node)
        alleles[name] = _read_allele(Section(node, _ALLELE_KEYS), space, start)
        if len(alleles) > limits.ALLELES:
            raise node.error(f"it is past the limit of {limits.ALLELES:,} alleles; list fewer")
    for name in alleles:
        for other in filter(alleles.__contains__, (name + end for end in SURFING_SUFFIXES)):
            raise section.entries[other].error(
                f"the summary's column surfing_{other} belongs to the allele {name}; rename either"
            )
    if alleles:
        _check_shares(section, alleles)
        _check_fitness_ratio(section, alleles)
        next(iter(alleles.values())).pop("share", None)  # it is implied
    return alleles


def _read_allele(section: Section, space: Space, start: Start) -> Resolved:
    section.refuse_both("share", "founders")
    resolved: Resolved = {"fitness": section.optional("fitness", positive, default=Fraction(1))}
    if node := section.get("share"):
        resolved["share"] = _read_chance(node)
    if node := section.get("founders"):
        resolved["founders"] = Region.read(Section(node, REGION_KEYS))
        Region.build(resolved["founders"]).check_meets_start(space, start, node)
    return resolved


def _read_chance(node: Node) -> Fraction:
    if (chance := non_negative(node)) > 1:
        raise node.error(f"a chance must be from 0 to 1, not {node.value}; 5% is 0.05")
    return chance


def _check_shares(section: Section, alleles: Resolved) -> None:
    shares = {name: keys["share"] for name, keys in alleles.items() if "share" in keys}
    first, total = next(iter(alleles)), sum(shares.values())
    if total > 1:
        raise section.entries[list(shares)[-1]].error(
            f"the shares of {first_few(list(shares), _MOST_NAMED)} add up to "
            f"{as_literal(total)}, which is more than 1; lower them"
        )
    if first in shares and total < 1:
        raise section.entries[first].error(
            "the first allele has all the founders that no other takes, so its share is "
            f"{as_literal(1 - total + shares[first])}; remove it, or list another allele first"
        )


def _check_fitness_ratio(section: Section, alleles: Resolved) -> None:
    fitnesses = {name: keys["fitness"] for name, keys in alleles.items()}
    weakest, fittest = (pick(fitnesses, key=fitnesses.__getitem__) for pick in (min, max))
    if (ratio := fitnesses[fittest] / fitnesses[weakest]) > limits.FITNESS_RATIO:
        allele = section.section(fittest, _ALLELE_KEYS)
        raise (allele.get("fitness") or allele.node).error(
            f"it is {float(ratio):,.6g} times as fit as {weakest}, past the limit of "
            f"{limits.FITNESS_RATIO:,}; bring their fitnesses closer"
        )


def _check_overridden_names(section: Section, alleles: Resolved, mutations: list[Resolved]) -> None:
    """Refuse an allele that only a dotted key names, and that nothing could ever have."""
    arising = {*list(alleles)[:1], *(mutation["to"] for mutation in mutations)}
    arising |= {name for name, keys in alleles.items() if list(keys) != ["fitness"]}
    known = [name for name in alleles if name in arising or not section.entries[name].is_dotted]
    for name in alleles:
        if name not in known:
            raise section.entries[name].error(
                f"there is no allele {name!r}; {suggestion(name, known)} "
                "(a new one needs a share, founders or a mutation)"
            )


def _read_mutations(node: Node | None, names: list[str]) -> list[Resolved]:
    if not node or node.value == []:
        return []
    mutations: dict[tuple[str, str], Resolved] = {}
    totals = dict.fromkeys(names, Fraction(0))
    for item in list_items(node, example="[{from: wild, to: fit, probability: 1e-4}]"):
        section = Section(item, _MUTATION_KEYS)
        source, target = (_read_name(section, key, names) for key in ("from", "to"))
        if source == target:
            raise item.error(f"{source} cannot mutate to itself; change `to`")
        if (source, target) in mutations:
            raise item.error(f"the mutation from {source} to {target} is given twice; keep one")
        given = section.require("probability", example="1e-4")
        named = replace(given, key=f"{given.key} (from {source} to {target})")
        probability = _read_chance(named)
        mutations[source, target] = {"from": source, "to": target, "probability": probability}
        totals[source] += probability
        if totals[source] > 1:
            raise item.error(
                f"the probabilities of the mutations from {source} add up to "
                f"{as_literal(totals[source])}, which is more than 1; lower them"
            )
    return list(mutations.values())


def _read_name(section: Section, key: str, names: list[str]) -> str:
    node = section.require(key, example=names[0] if names else "wild")
    if (name := scalar_text(node)) not in names:
        hint = suggestion(name, names) if names else "add `alleles`, or remove `mutations`"
        raise node.error(f"there is no allele {name!r}; {hint}")
    return name
