"""The keys that define the process: `start`, `domain`, the rate and `shapes`."""

import math
from fractions import Fraction
from typing import Any

from slfvrun.config import limits
from slfvrun.config.corrections import Correctable
from slfvrun.config.lattice import check_grid, check_sizes
from slfvrun.config.shapes import read_shapes
from slfvrun.config.tree import Node
from slfvrun.config.values import Section, keyword, non_negative, plain, positive
from slfvrun.model.domain import Box, Domain, Plane
from slfvrun.model.laws import ShapeLaw
from slfvrun.model.process import Model
from slfvrun.model.starts import Disc

_BOX_KEYS = ("width", "height", "margin", "step", "boundary")
_BOX_EXAMPLE = "{width: 60, height: 60, margin: 3.2, step: 0.005}"
_PLANE_EXAMPLE = "{radius: 60, step: 0}"


def read_model(config: Section) -> tuple[Model, dict[str, Any]]:
    start_radius = _start_radius(config.get("start"))
    example = _BOX_EXAMPLE if start_radius is None else _PLANE_EXAMPLE
    section = Section(config.require("domain", example), (*_BOX_KEYS, "radius"))
    domain = _box(section) if start_radius is None else _plane(section, start_radius)
    resolved = _resolved_domain(domain)

    config.exclusive("theta", "intensity")
    if isinstance(domain, Plane) and (theta := config.get("theta")):
        raise theta.error("an unbounded plane has no total rate; give `intensity` instead")
    if config.get("intensity") or isinstance(domain, Plane):
        intensity = positive(config.require("intensity", 1))
        total_rate = intensity * domain.area
        resolved["intensity"] = plain(intensity)
    else:
        total_rate = positive(config.require("theta", "3600` or `intensity: 1"))
        resolved["theta"] = plain(total_rate)

    shapes = config.require("shapes", "{kind: square, a: 0.2}")
    law, resolved["shapes"] = read_shapes(shapes)
    model = Model(domain, total_rate, law)
    if config.node.stored:  # it was checked when it ran, and its key vouches for it since
        return model, resolved
    if isinstance(domain, Box):
        _check_events_fit(law, domain, section.entries)
    if model.on_lattice:
        check_sizes(model, shapes)
    else:
        _check_precision(model, section.node)
    return model, resolved


def _start_radius(node: Node | None) -> Fraction | None:
    """None for the half-plane."""
    if node is None:
        return None
    if isinstance(node.value, dict):
        return non_negative(Section(node, ["disc"]).require("disc", 5))
    if keyword(node, ("half_plane", "point", "{disc: R}")) == "point":
        return Fraction(0)
    return None


def _box(section: Section) -> Box:
    if radius := section.get("radius"):
        raise radius.error(
            "a radius goes with `start: point` or `start: {disc: R}`; add one of those, or give "
            "the half-plane a width, a height and a margin instead"
        )
    boundary = section.get("boundary")
    domain = Box(
        width=positive(section.require("width", 60)),
        height=positive(section.require("height", 60)),
        margin=positive(section.require("margin", 3.2)),
        step=non_negative(section.require("step", "0.005` or, for the continuum, `step: 0")),
        periodic=boundary is not None and keyword(boundary, ("open", "periodic")) == "periodic",
    )
    if domain.step and not section.node.stored:
        check_grid(domain, section.entries)
    return domain


def _plane(section: Section, start_radius: Fraction) -> Plane:
    for key in _BOX_KEYS:
        if key != "step" and (node := section.get(key)):
            raise node.error(
                f"a point or a disc grows in an unbounded plane; write `domain: {_PLANE_EXAMPLE}`"
            )
    if (step := section.get("step")) and non_negative(step):
        raise step.error("a point or a disc grows only in the continuum; set the step to 0")
    node = section.require("radius", 60)
    if positive(node) <= start_radius:
        raise node.error(f"must be greater than the start's radius, {plain(start_radius)}")
    return Plane(positive(node), Disc(start_radius))


def _resolved_domain(domain: Domain) -> dict[str, Any]:
    if isinstance(domain, Plane):
        return {
            "start": {"disc": plain(domain.start.radius)} if domain.start.radius else "point",
            "domain": {"radius": plain(domain.radius), "step": 0},
        }
    return {
        "domain": {
            "width": plain(domain.width),
            "height": plain(domain.height),
            "margin": plain(domain.margin),
            "step": plain(domain.step),
            "boundary": "periodic" if domain.periodic else "open",
        }
    }


def _check_events_fit(law: ShapeLaw, domain: Box, nodes: dict[str, Node]) -> None:
    width, height = law.largest
    needed = width / 2 if domain.periodic else max(width, height) / 2
    if domain.margin < needed:
        if domain.step:
            needed = math.ceil(needed / domain.step) * domain.step
        raise Correctable(
            nodes["margin"],
            f"{plain(domain.margin)} is less than half the largest event",
            [{"domain.margin": plain(needed)}],
        )
    if domain.periodic and domain.height <= height:
        raise nodes["height"].error(
            f"an event {plain(height)} high would wrap onto itself; raise it above that"
        )


def _check_precision(model: Model, node: Node) -> None:
    """Far from the origin, floating point would blur the events."""
    domain, law = model.domain, model.law
    height = domain.radius if isinstance(domain, Plane) else domain.full_height
    across = max(domain.barrier / law.moment(1, 0), height / law.moment(0, 1))
    if across > limits.EVENTS_ACROSS:
        raise node.error(
            f"it is {across:.3g} mean events across, past the limit of {limits.EVENTS_ACROSS:,}; "
            "shrink it, or enlarge the events"
        )
