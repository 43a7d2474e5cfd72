"""The `shapes` section. A new kind of law gets an entry in KINDS."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from slfvrun.keys import limits
from slfvrun.keys.declarations import Key
from slfvrun.keys.resolved import Number, Resolved, count_of, exact
from slfvrun.keys.tree import Node
from slfvrun.keys.values import (
    Section,
    keyword,
    list_items,
    non_negative,
    number,
    positive,
    whole_number,
)
from slfvrun.model.laws.densities import FixedAspect, IndependentSides, PowerLaw
from slfvrun.model.laws.law import DiscreteLaw, ShapeLaw, Size, mixture, rare_extreme
from slfvrun.model.laws.outlines import ELLIPSE, RECTANGLE, Outline


def _read_square(section: Section, _dimension: int) -> Resolved:
    """Read the law whose events are all squares of side a, which is the paper's μ⁽¹⁾."""
    return {"a": positive(section.require("a", example=0.2))}


def _read_rare_extreme(section: Section, _dimension: int) -> Resolved:
    """Read the paper's law μ⁽ⁿ⁾: events of height a, whose width is a / 2 or, rarely, n × a."""
    a = positive(section.require("a", example=0.2))
    n = whole_number(section.require("n", example=2), 1, limits.EVENT_SITES)
    return {"a": a, "n": n}


def _read_mixture(section: Section, _dimension: int) -> Resolved:
    """Read a mixture of the paper's laws μ⁽¹⁾, μ⁽²⁾, …, with one weight for each."""
    a = positive(section.require("a", example=0.2))
    node = section.require("weights", example=[1, 2, 1])
    weights = [non_negative(item) for item in list_items(node, example="[1, 2, 1]")]
    _check_weights(node, weights)
    return {"a": a, "weights": weights}


def _read_listed_sizes(section: Section, dimension: int) -> Resolved:
    example = "[{width: 0.3, height: 0.2, weight: 1}]" if dimension > 1 else "[{width: 0.3}]"
    node = section.require("sizes", example=example)
    sizes = []
    for item in list_items(node, example):
        size = Section(item, Size._fields)
        weight = size.optional("weight", non_negative, default=Fraction(1))
        sides = {"width": positive(size.require("width", example=0.3))}
        if dimension == 1:  # an interval has no height, so one that is given is only checked
            size.optional("height", positive, default=None)
        else:
            sides["height"] = positive(size.require("height", example=0.2))
        if dimension == 3:
            sides["depth"] = size.optional("depth", positive, default=sides["height"])
        sizes.append({**sides, "weight": weight})
    _check_weights(node, [size["weight"] for size in sizes])
    return {"sizes": sizes}


def _check_weights(node: Node, weights: list[Fraction]) -> None:
    if not any(weights):
        raise node.error("every weight is 0; make at least one positive")


def _read_ranges(section: Section, dimension: int) -> Resolved:
    """Read the ranges from which the sides are drawn."""
    section.refuse_both("height", "aspect")
    widths = _read_range(section.require("width", example=[0.1, 0.3]))
    aspect = section.optional("aspect", positive, default=None)
    if dimension == 1:  # an interval has no height, so one that is given is only checked
        section.optional("height", _read_range, default=None)
        return {"width": widths}
    if aspect:
        return {"width": widths, "aspect": aspect}
    heights = _read_range(section.require("height", example=[0.1, 0.3], alternative="`aspect: 1`"))
    return {"width": widths, "height": heights}


def _read_range(node: Node) -> tuple[Fraction, Fraction]:
    """Return the least and greatest side. A single number stands for both."""
    is_single = isinstance(node.value, str)
    ends = [node, node] if is_single else list_items(node, example="[0.1, 0.3]", length=2)
    low, high = map(positive, ends)
    if low > high or high > low * 10**6:
        raise node.error("give [least, greatest], in that order and within a factor of 1e6")
    return low, high


def _read_power_law(section: Section, dimension: int) -> Resolved:
    node = section.require("exponent", example=2.5)
    exponent = number(node)
    if abs(exponent) > 20:
        raise node.error(f"must lie between -20 and 20, not {node.value}")
    return {"exponent": exponent, **_read_ranges(section, dimension)}


def _listed_sizes(outline: Outline, *, sizes: Sequence[Resolved]) -> ShapeLaw:
    def size(*, width: Number, weight: Number, height: Number = 0, depth: Number = 0) -> Size:
        return Size(*map(exact, (width, height or width, depth or height or width, weight)))

    return DiscreteLaw.of(outline, [size(**each) for each in sizes])


def _ranges(
    *,
    width: Sequence[Number],
    height: Sequence[Number] = (),
    aspect: Number = 1,
    exponent: Number = 0,
) -> ShapeLaw:
    def side(least: Number, greatest: Number) -> PowerLaw:
        return PowerLaw(exact(least), exact(greatest), exact(exponent))

    if height:
        return IndependentSides(side(*width), side(*height))
    return FixedAspect(side(*width), exact(aspect))


class ShapeKind(NamedTuple):
    """One value of `shapes.kind`."""

    keys: tuple[str, ...]  # the others that it takes
    read: Callable[[Section, int], Resolved]  # also given the dimension
    build: Callable[..., ShapeLaw]  # from the resolved keys


_RANGES = ("width", "height", "aspect")
KINDS = {
    "square": ShapeKind(("a",), _read_square, lambda a: rare_extreme(exact(a), 1)),
    "rare_extreme": ShapeKind(
        ("a", "n"), _read_rare_extreme, lambda a, n: rare_extreme(exact(a), count_of(n))
    ),
    "mixture": ShapeKind(
        ("a", "weights"),
        _read_mixture,
        lambda a, weights: mixture(exact(a), [*map(exact, weights)]),
    ),
    "rectangles": ShapeKind(("sizes",), _read_listed_sizes, partial(_listed_sizes, RECTANGLE)),
    "ellipses": ShapeKind(("sizes",), _read_listed_sizes, partial(_listed_sizes, ELLIPSE)),
    "uniform": ShapeKind(_RANGES, _read_ranges, _ranges),
    "power_law": ShapeKind(("exponent", *_RANGES), _read_power_law, _ranges),
}
_KEYS_OF_ANY_KIND = dict.fromkeys(key for kind in KINDS.values() for key in ("kind", *kind.keys))
LAW_KEYS = (
    Key("shapes"),
    *(Key(f"shapes.{name}") for name in _KEYS_OF_ANY_KIND if name not in ("height", "aspect")),
    # A line accepts these, so that one law serves every dimension.
    Key("shapes.height", replaces=("aspect",), acts_in_one_dimension=False),
    Key("shapes.aspect", replaces=("height",), acts_in_one_dimension=False),
    *(Key(f"shapes.sizes.{name}") for name in ("width", "height", "weight")),
    Key("shapes.sizes.depth", least_dimension=3),
)


def read_law(config: Section, dimension: int) -> Resolved:
    """Return the resolved `shapes` section of a case."""
    node = config.require("shapes", example="{kind: square, a: 0.2}")
    name = keyword(Section(node, _KEYS_OF_ANY_KIND).require("kind", example="square"), KINDS)
    resolved = KINDS[name].read(Section(node, ("kind", *KINDS[name].keys)), dimension)
    if build_law(kind=name, **resolved).outline.form_in(dimension) is None:
        raise node.error(f"{name} are not offered in {dimension} dimensions; choose another kind")
    return {"shapes": {"kind": name, **resolved}}


def build_law(*, kind: str, **keys: Any) -> ShapeLaw:
    """Return the law of a resolved `shapes` section."""
    return KINDS[kind].build(**keys)
