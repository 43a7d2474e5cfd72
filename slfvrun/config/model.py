"""The keys that define the process: `dimension`, `rule`, `start`, `domain`, a rate and `shapes`.

`theta` is the rate of events in the whole box, and `intensity` is their rate per unit of length,
area or volume.

The keys' *resolved* form has every default written out.
"""

import math
from fractions import Fraction

from slfvrun.config.corrections import CorrectableError
from slfvrun.config.dimensions import read_dimension, refuse_keys_beyond
from slfvrun.config.lattice import check_event_sizes, check_lattice
from slfvrun.config.resolved import build_domain, build_model
from slfvrun.config.shapes import read_shapes
from slfvrun.keys import limits
from slfvrun.keys.tree import Node
from slfvrun.keys.values import Resolved, Section, as_literal, keyword, non_negative, positive
from slfvrun.model.domain import Box, Domain
from slfvrun.model.process import Model
from slfvrun.model.starts import HALF_PLANE, POINT, Disc, Start

_DOMAIN_KEYS = ("width", "height", "margin", "step", "boundary", "radius", "depth")
_CONTINUUM = "`step: 0` for the continuum"
_BOX_EXAMPLES = (  # in one, two and three dimensions
    "{width: 60, margin: 1}",
    "{width: 60, height: 60, margin: 3.2, step: 0.005}",
    "{width: 20, height: 10, depth: 10, margin: 1}",
)
_PLANE_EXAMPLE = "{radius: 60, step: 0}"
_NAMED_STARTS: dict[str, Start] = {"half_plane": HALF_PLANE, "point": POINT}


def read_model(config: Section) -> tuple[Model, Resolved]:
    """Return a case's model, and the resolved form of the keys that define it."""
    dimension = read_dimension(config.node)
    refuse_keys_beyond(dimension, config.node)
    start = _read_start(config.get("start"))
    return _READERS[start.front_shape](config, start, dimension)


def _read_start(node: Node | None) -> Start:
    if node is None:
        return HALF_PLANE
    if isinstance(node.value, dict):
        return Disc(non_negative(Section(node, ["disc"]).require("disc", example=5)))
    # No normalised word matches "{disc: R}", which is a choice only so that an error can offer it.
    return _NAMED_STARTS[keyword(node, (*_NAMED_STARTS, "{disc: R}"))]


def _read_rule(node: Node | None, domain: Domain) -> Resolved:
    if node is None or keyword(node, ("contact", "centre", "center")) == "contact":
        return {}
    if domain.step:
        raise node.error("the centre rule is offered only in the continuum; set domain.step to 0")
    if domain.start == POINT:
        raise node.error(
            "no event is ever centred on a point, so a point never grows by this rule; "
            "give `start: {disc: R}` with R above 0"
        )
    return {"rule": "centre"}


def _read_model_in_box(config: Section, start: Start, dimension: int) -> tuple[Model, Resolved]:
    example = _BOX_EXAMPLES[dimension - 1]
    section = Section(config.require("domain", example=example), _DOMAIN_KEYS)
    if radius := section.get("radius"):
        raise radius.error(
            "a radius goes with `start: point` or `start: {disc: R}`; add one of those, or give "
            "the half-plane a width, a height and a margin instead"
        )
    lengths = {"width": positive(section.require("width", example=60))}
    if dimension > 1:
        lengths["height"] = positive(section.require("height", example=60))
    if dimension > 2:
        lengths["depth"] = section.optional("depth", positive, default=lengths["height"])
    lengths["margin"] = positive(section.require("margin", example=3.2))
    if dimension == 2:
        step = section.require("step", example=0.005, alternative=_CONTINUUM)
        lengths["step"] = non_negative(step)
    else:
        lengths["step"] = _read_zero_step(section, "a lattice is offered only in two dimensions")
    node = section.get("boundary")
    boundary = keyword(node, ("open", "periodic")) if node else "open"
    domain = lengths if dimension == 1 else {**lengths, "boundary": boundary}
    box = build_domain("half_plane", dimension, domain)
    assert isinstance(box, Box)
    if box.step:
        check_lattice(box, section.entries)
    model, resolved = _read_events(config, box, {"domain": domain})
    _check_events_fit(model, section)
    if model.on_lattice:
        check_event_sizes(model, config.entries["shapes"])
    else:
        _check_precision(model, (box.barrier, *box.full_sides[1:]), section.node)
    return model, resolved


def _read_model_in_plane(config: Section, start: Start, dimension: int) -> tuple[Model, Resolved]:
    section = Section(config.require("domain", example=_PLANE_EXAMPLE), _DOMAIN_KEYS)
    for key in ("width", "height", "depth", "margin", "boundary"):
        if node := section.get(key):
            raise node.error(
                f"a point or a disc grows in an unbounded plane; write `domain: {_PLANE_EXAMPLE}`"
            )
    _read_zero_step(section, "a point or a disc grows only in the continuum")
    node = section.require("radius", example=60)
    radius = positive(node)
    if radius <= start.radius:
        raise node.error(f"must be greater than the start's radius, {as_literal(start.radius)}")
    resolved_start: str | Resolved = {"disc": start.radius} if start.radius else "point"
    domain = {"radius": radius, "step": 0}
    plane = build_domain(resolved_start, dimension, domain)
    model, resolved = _read_events(config, plane, {"start": resolved_start, "domain": domain})
    _check_precision(model, (radius,) * dimension, section.node)
    return model, resolved


_READERS = {"flat": _read_model_in_box, "radial": _read_model_in_plane}


def _read_zero_step(domain: Section, why: str) -> Fraction:
    """Return the step of a domain that must be a continuum, for the reason given."""
    if (step := domain.get("step")) and non_negative(step):
        raise step.error(f"{why}; set the step to 0")
    return Fraction(0)


def _read_events(config: Section, domain: Domain, space: Resolved) -> tuple[Model, Resolved]:
    """Return the model in a domain, and its resolved keys, of which `space` has the domain's."""
    resolved: Resolved = {} if domain.dimension == 2 else {"dimension": domain.dimension}
    resolved |= _read_rule(config.get("rule"), domain) | space
    config.refuse_both("theta", "intensity")
    if not domain.is_bounded and (node := config.get("theta")):
        raise node.error("an unbounded plane has no total rate; give `intensity` instead")
    if config.get("intensity") or not domain.is_bounded:
        resolved["intensity"] = positive(config.require("intensity", example=1))
    else:
        node = config.require("theta", example=3600, alternative="`intensity: 1`")
        resolved["theta"] = positive(node)
    shapes = config.require("shapes", example="{kind: square, a: 0.2}")
    resolved["shapes"] = read_shapes(shapes, domain.dimension)
    return build_model(**resolved), resolved


def _check_events_fit(model: Model, domain: Section) -> None:
    """Refuse a box whose margin, or whose period in y or z, is too small for the largest event."""
    box, nodes = model.box, domain.entries
    width, height, depth = model.law.largest
    needed = (width if box.periodic else max(model.largest_sides)) / 2
    if box.margin < needed:
        if box.step:
            needed = math.ceil(needed / box.step) * box.step
        problem = f"{as_literal(box.margin)} is less than half the largest event"
        raise CorrectableError(nodes["margin"], problem, [{"domain.margin": needed}])
    if box.periodic and box.height <= height:
        raise nodes["height"].error(
            f"an event {as_literal(height)} high would wrap onto itself; raise it above that"
        )
    if box.periodic and 0 < box.depth <= depth:
        raise (domain.get("depth") or domain.node).error(
            f"an event {as_literal(depth)} deep would wrap onto itself; set domain.depth above that"
        )


def _check_precision(model: Model, extents: tuple[Fraction, ...], node: Node) -> None:
    """Refuse a continuum so large that floating point would blur the events far from the origin.

    `extents` are the domain's sizes along each axis.
    """
    mean_sides = (model.law.moment(*powers) for powers in ((1, 0, 0), (0, 1, 0), (0, 0, 1)))
    across = max(extent / side for extent, side in zip(extents, mean_sides, strict=False))
    if across > limits.EVENTS_ACROSS:
        raise node.error(
            f"it is {across:.3g} mean events across, past the limit of {limits.EVENTS_ACROSS:,}; "
            "shrink it, or enlarge the events"
        )
