"""The `shapes` section. A new kind of shape gets one entry in KINDS."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from slfvrun.config import limits
from slfvrun.config.tree import Node
from slfvrun.config.values import (
    Section,
    items,
    keyword,
    non_negative,
    number,
    plain,
    positive,
    whole,
)
from slfvrun.model.densities import FixedAspect, IndependentSides, PowerLaw
from slfvrun.model.laws import DiscreteLaw, ShapeLaw, mixture, rare_extreme
from slfvrun.model.outlines import ELLIPSE, RECTANGLE, Outline

Resolved = tuple[ShapeLaw, dict[str, Any]]  # the law, and its keys as plain values


def _square(section: Section) -> Resolved:
    a = positive(section.require("a", 0.2))
    return rare_extreme(a, 1), {"a": plain(a)}


def _rare_extreme(section: Section) -> Resolved:
    a, n = (
        positive(section.require("a", 0.2)),
        whole(section.require("n", 2), 1, limits.EVENT_SITES),
    )
    return rare_extreme(a, n), {"a": plain(a), "n": n}


def _mixture(section: Section) -> Resolved:
    a, node = positive(section.require("a", 0.2)), section.require("weights", [1, 2, 1])
    weights = [non_negative(item) for item in items(node, "[1, 2, 1]")]
    _check_weights(node, weights)
    return mixture(a, weights), {"a": plain(a), "weights": list(map(plain, weights))}


def _listed(outline: Outline, section: Section) -> Resolved:
    keys, example = ("width", "height", "weight"), "[{width: 0.3, height: 0.2, weight: 1}]"
    node, sizes = section.require("sizes", example), []
    for item in items(node, example):
        size = Section(item, keys)
        weight = non_negative(given) if (given := size.get("weight")) else Fraction(1)
        sizes.append(
            (positive(size.require("width", 0.3)), positive(size.require("height", 0.2)), weight)
        )
    _check_weights(node, [size[2] for size in sizes])
    listed = [dict(zip(keys, map(plain, size), strict=True)) for size in sizes]
    return DiscreteLaw.of(outline, sizes), {"sizes": listed}


def _check_weights(node: Node, weights: list[Fraction]) -> None:
    if not any(weights):
        raise node.error("every weight is 0; make at least one positive")


def _uniform(section: Section, exponent: Fraction = Fraction(0)) -> Resolved:
    def side(node: Node) -> tuple[PowerLaw, list[Any]]:
        ends = [node, node] if isinstance(node.value, str) else items(node, "[0.1, 0.3]", 2)
        low, high = map(positive, ends)
        if low > high or (high > low * 10**6 and not node.stored):
            raise node.error("give [least, greatest], in that order and within a factor of 1e6")
        return PowerLaw(low, high, exponent), [plain(low), plain(high)]

    section.exclusive("height", "aspect")
    width, widths = side(section.require("width", [0.1, 0.3]))
    if node := section.get("aspect"):
        return FixedAspect(width, positive(node)), {
            "width": widths,
            "aspect": plain(positive(node)),
        }
    height, heights = side(section.require("height", "[0.1, 0.3]` or `aspect: 1"))
    return IndependentSides(width, height), {"width": widths, "height": heights}


def _power_law(section: Section) -> Resolved:
    node = section.require("exponent", 2.5)
    if abs(exponent := number(node)) > 20 and not node.stored:
        raise node.error(f"must lie between -20 and 20, not {node.value}")
    law, resolved = _uniform(section, exponent)
    return law, {"exponent": plain(exponent), **resolved}


@dataclass(frozen=True)
class Kind:
    keys: tuple[str, ...]
    read: Callable[[Section], Resolved]


KINDS = {
    "square": Kind(("a",), _square),
    "rare_extreme": Kind(("a", "n"), _rare_extreme),
    "mixture": Kind(("a", "weights"), _mixture),
    "rectangles": Kind(("sizes",), partial(_listed, RECTANGLE)),
    "ellipses": Kind(("sizes",), partial(_listed, ELLIPSE)),
    "uniform": Kind(("width", "height", "aspect"), _uniform),
    "power_law": Kind(("exponent", "width", "height", "aspect"), _power_law),
}


def read_shapes(node: Node) -> Resolved:
    any_kind = dict.fromkeys(key for kind in KINDS.values() for key in ("kind", *kind.keys))
    name = keyword(Section(node, any_kind).require("kind", "square"), KINDS)
    law, resolved = KINDS[name].read(Section(node, ("kind", *KINDS[name].keys)))
    return law, {"kind": name, **resolved}
