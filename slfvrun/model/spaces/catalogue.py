"""The keys `dimension` and `domain`, and the space that they give for each shape of front."""

from collections.abc import Callable
from dataclasses import replace

from slfvrun.keys.declarations import Key, names_under
from slfvrun.keys.resolved import Number, Resolved, exact
from slfvrun.keys.tree import Node
from slfvrun.keys.values import Section, number
from slfvrun.model.spaces.box import Box
from slfvrun.model.spaces.lattice import Lattice
from slfvrun.model.spaces.space import FrontShape, Space
from slfvrun.model.spaces.unbounded import Unbounded

SPACE_KEYS = (Key("dimension"), Key("domain"), *Box.keys, *Unbounded.keys)


def read_dimension(case: Node) -> int:
    """Return the dimension that a case's config gives, which is 2 by default."""
    node = case.entries.get("dimension")
    if node is None or node.value is None:
        return 2
    node = replace(node, key="dimension")
    if number(node) not in (1, 2, 3):
        raise node.error(f"must be 1, 2 or 3, not {node.value}")
    return int(number(node))


def read_domain(config: Section, front_shape: FrontShape, dimension: int) -> Resolved:
    """Return the resolved `domain` section of a case."""
    read = {"flat": Box.read, "radial": Unbounded.read}[front_shape]
    return {"domain": read(config, names_under("domain", SPACE_KEYS), dimension)}


def build_space(config: Resolved, front_shape: FrontShape) -> Space:
    """Return the space of a resolved config."""
    builders: dict[FrontShape, Callable[..., Space]] = {"flat": _box, "radial": _unbounded}
    dimension = {1: 1, 2: 2, 3: 3}[config.get("dimension", 2)]
    return builders[front_shape](dimension, **config["domain"])


def _box(dimension: int, *, boundary: str = "open", height: Number = 0, **lengths: Number) -> Space:
    periodic = {"open": False, "periodic": True}[boundary]
    sides = {name: exact(length) for name, length in lengths.items()}
    kind = Lattice if sides["step"] else Box
    return kind(height=exact(height), periodic=periodic, dimension=dimension, **sides)


def _unbounded(dimension: int, *, radius: Number, step: Number) -> Space:
    if step:
        raise ValueError("an unbounded space has no lattice")
    return Unbounded(exact(radius), dimension)
