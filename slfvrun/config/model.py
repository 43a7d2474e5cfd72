"""The keys that define the process: `start`, `domain`, `theta` or `intensity`, and `shapes`.

`theta` is the rate of events in the whole box, and `intensity` is their rate per unit area.

The keys' *resolved* form has every default written out. A model that is read from stored results
skips the checks: it passed them when it ran, and its hash shows that it is unchanged.
"""

import math
from fractions import Fraction

from slfvrun.config import limits
from slfvrun.config.corrections import CorrectableError
from slfvrun.config.lattice import check_event_sizes, check_lattice
from slfvrun.config.shapes import read_shapes
from slfvrun.config.tree import Node
from slfvrun.config.values import Resolved, Section, as_literal, keyword, non_negative, positive
from slfvrun.model.domain import Box, Domain, Plane
from slfvrun.model.process import Model
from slfvrun.model.starts import HALF_PLANE, POINT, Disc, Start

_DOMAIN_KEYS = ("width", "height", "margin", "step", "boundary", "radius")
_CONTINUUM = "`step: 0` for the continuum"
_BOX_EXAMPLE = "{width: 60, height: 60, margin: 3.2, step: 0.005}"
_PLANE_EXAMPLE = "{radius: 60, step: 0}"
_NAMED_STARTS: dict[str, Start] = {"half_plane": HALF_PLANE, "point": POINT}


def read_model(config: Section) -> tuple[Model, Resolved]:
    """Return a case's model, and the resolved form of the keys that define it."""
    start = _read_start(config.get("start"))
    return _READERS[start.front_shape](config, start)


def _read_start(node: Node | None) -> Start:
    if node is None:
        return HALF_PLANE
    if isinstance(node.value, dict):
        return Disc(non_negative(Section(node, ["disc"]).require("disc", example=5)))
    # No normalised word matches "{disc: R}", which is a choice only so that an error can offer it.
    return _NAMED_STARTS[keyword(node, (*_NAMED_STARTS, "{disc: R}"))]


def _read_model_in_box(config: Section, start: Start) -> tuple[Model, Resolved]:
    section = Section(config.require("domain", example=_BOX_EXAMPLE), _DOMAIN_KEYS)
    if radius := section.get("radius"):
        raise radius.error(
            "a radius goes with `start: point` or `start: {disc: R}`; add one of those, or give "
            "the half-plane a width, a height and a margin instead"
        )
    lengths = {
        "width": positive(section.require("width", example=60)),
        "height": positive(section.require("height", example=60)),
        "margin": positive(section.require("margin", example=3.2)),
        "step": non_negative(section.require("step", example=0.005, alternative=_CONTINUUM)),
    }
    node = section.get("boundary")
    boundary = keyword(node, ("open", "periodic")) if node else "open"
    box = Box(**lengths, periodic=boundary == "periodic")
    if box.step and not section.node.from_results:
        check_lattice(box, section.entries)
    model, resolved = _read_events(config, box)
    if not config.node.from_results:
        _check_events_fit(model, section.entries)
        if model.on_lattice:
            check_event_sizes(model, config.entries["shapes"])
        else:
            _check_precision(model, box.full_height, section.node)
    return model, {"domain": {**lengths, "boundary": boundary}, **resolved}


def _read_model_in_plane(config: Section, start: Start) -> tuple[Model, Resolved]:
    section = Section(config.require("domain", example=_PLANE_EXAMPLE), _DOMAIN_KEYS)
    for key in ("width", "height", "margin", "boundary"):
        if node := section.get(key):
            raise node.error(
                f"a point or a disc grows in an unbounded plane; write `domain: {_PLANE_EXAMPLE}`"
            )
    if (step := section.get("step")) and non_negative(step):
        raise step.error("a point or a disc grows only in the continuum; set the step to 0")
    node = section.require("radius", example=60)
    radius = positive(node)
    if radius <= start.radius:
        raise node.error(f"must be greater than the start's radius, {as_literal(start.radius)}")
    model, resolved = _read_events(config, Plane(radius, Disc(start.radius)))
    if not config.node.from_results:
        _check_precision(model, radius, section.node)
    resolved_start = {"disc": start.radius} if start.radius else "point"
    return model, {"start": resolved_start, "domain": {"radius": radius, "step": 0}, **resolved}


_READERS = {"flat": _read_model_in_box, "radial": _read_model_in_plane}


def _read_events(config: Section, domain: Domain) -> tuple[Model, Resolved]:
    """Return the model in a domain, and the resolved form of its rate and its shapes."""
    config.refuse_both("theta", "intensity")
    if not domain.is_bounded and (node := config.get("theta")):
        raise node.error("an unbounded plane has no total rate; give `intensity` instead")
    resolved: Resolved = {}
    if config.get("intensity") or not domain.is_bounded:
        resolved["intensity"] = positive(config.require("intensity", example=1))
        theta = resolved["intensity"] * domain.area  # a plane's area is 1, by convention
    else:
        node = config.require("theta", example=3600, alternative="`intensity: 1`")
        theta = resolved["theta"] = positive(node)
    shapes = config.require("shapes", example="{kind: square, a: 0.2}")
    law, resolved["shapes"] = read_shapes(shapes)
    return Model(domain, theta, law), resolved


def _check_events_fit(model: Model, nodes: dict[str, Node]) -> None:
    """Refuse a box whose margin, or height if periodic, is too small for the largest event."""
    box = model.box
    width, height = model.law.largest
    needed = width / 2 if box.periodic else max(width, height) / 2
    if box.margin < needed:
        if box.step:
            needed = math.ceil(needed / box.step) * box.step
        problem = f"{as_literal(box.margin)} is less than half the largest event"
        raise CorrectableError(nodes["margin"], problem, [{"domain.margin": needed}])
    if box.periodic and box.height <= height:
        raise nodes["height"].error(
            f"an event {as_literal(height)} high would wrap onto itself; raise it above that"
        )


def _check_precision(model: Model, height: Fraction, node: Node) -> None:
    """Refuse a continuum so large that floating point would blur the events far from the origin."""
    mean_width, mean_height = model.law.moment(width_power=1), model.law.moment(height_power=1)
    across = max(model.domain.barrier / mean_width, height / mean_height)
    if across > limits.EVENTS_ACROSS:
        raise node.error(
            f"it is {across:.3g} mean events across, past the limit of {limits.EVENTS_ACROSS:,}; "
            "shrink it, or enlarge the events"
        )
