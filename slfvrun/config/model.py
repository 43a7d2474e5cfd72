"""The keys that define the process: `domain`, the rate and `shapes`."""

import math
from fractions import Fraction
from typing import Any

from slfvrun.config import limits
from slfvrun.config.shapes import read_shapes
from slfvrun.config.tree import Node
from slfvrun.config.values import Section, keyword, plain, positive
from slfvrun.model.domain import Domain
from slfvrun.model.laws import ShapeLaw
from slfvrun.model.process import Model

_LENGTHS = {"width": 60, "height": 60, "margin": 3.2, "step": 0.005}  # with examples


def read_model(config: Section) -> tuple[Model, dict[str, Any]]:
    section = Section(config.require("domain", _flow(_LENGTHS)), (*_LENGTHS, "boundary"))
    lengths = {key: positive(section.require(key, example)) for key, example in _LENGTHS.items()}
    boundary = keyword(node, ("open", "periodic")) if (node := section.get("boundary")) else "open"
    domain = Domain(**lengths, periodic=boundary == "periodic")
    _check_lattice(domain, section.entries)

    config.exclusive("theta", "intensity")
    rate_key = "intensity" if config.get("intensity") else "theta"
    rate = positive(config.require(rate_key, "3600` or `intensity: 1"))

    shapes = config.require("shapes", "{kind: square, a: 0.2}")
    law, resolved_shapes = read_shapes(shapes)
    _check_events(law, domain, shapes, section.entries)
    model = Model(domain, rate * domain.area if rate_key == "intensity" else rate, law)
    if model.reach[0] == 0:
        raise shapes.error(
            f"no event is two steps wide ({plain(2 * domain.step)}), so the front can never "
            "advance; widen the events or lower domain.step"
        )
    resolved_domain = {
        **{key: plain(value) for key, value in lengths.items()},
        "boundary": boundary,
    }
    return model, {"domain": resolved_domain, rate_key: plain(rate), "shapes": resolved_shapes}


def _flow(mapping: dict[str, Any]) -> str:
    return str(mapping).replace("'", "")


def _check_lattice(domain: Domain, nodes: dict[str, Node]) -> None:
    for key, count, unit, limit in (
        ("height", domain.rows, "rows", limits.ROWS),
        ("width", domain.columns, "columns", limits.COLUMNS),
    ):
        if count > limit:
            culprit = "margin" if 2 * domain.margin > getattr(domain, key) else key
            raise nodes[culprit].error(
                f"{nodes[culprit].value} gives {count:.3g} {unit} at step {nodes['step'].value}, "
                f"past the limit of {limit:,}; lower it, or raise domain.step"
            )
    height = {"height": domain.height} if domain.periodic else {"height / 2": domain.height / 2}
    lengths = {"width": domain.width, **height, "margin": domain.margin}
    for name, length in lengths.items():
        if length % domain.step:
            steps = " or ".join(
                str(plain(step)) for step in _near_steps(domain.step, *lengths.values())
            )
            raise nodes["step"].error(
                f"{name} = {plain(length)} is not a whole multiple of {plain(domain.step)}; "
                f"try {steps}"
            )


def _near_steps(step: Fraction, *lengths: Fraction) -> list[Fraction]:
    """The nearest steps below and above that divide every length; short decimals if possible."""
    scale = math.lcm(*(length.denominator for length in lengths))
    common = Fraction(math.gcd(*(int(length * scale) for length in lengths)), scale)
    parts = common // step
    found = []
    for counts in range(parts + 1, parts + 200), range(parts, max(parts - 200, 0), -1):
        steps = [common / count for count in counts]
        found += ([each for each in steps if not isinstance(plain(each), str)] or steps)[:1]
    return found


def _check_events(law: ShapeLaw, domain: Domain, shapes: Node, nodes: dict[str, Node]) -> None:
    width, height = law.largest
    needed = width / 2 if domain.periodic else max(width, height) / 2
    if domain.margin < needed:
        raise nodes["margin"].error(
            f"{plain(domain.margin)} is less than half the largest event; raise it to at least "
            f"{plain(math.ceil(needed / domain.step) * domain.step)}"
        )
    if domain.periodic and domain.height <= height:
        raise nodes["height"].error(
            f"an event {plain(height)} high would wrap onto itself; raise it above that"
        )
    if (sites := domain.sites(max(width, height))) > limits.EVENT_SITES:
        limit = f"the limit of {limits.EVENT_SITES:,}"
        raise shapes.error(f"an event spans {sites:,} sites, past {limit}; raise domain.step")
    if (count := law.footprint_count(domain.step)) > limits.FOOTPRINTS:
        limit = f"the limit of {limits.FOOTPRINTS:,}"
        raise shapes.error(f"the law has {count:,} lattice sizes, past {limit}; raise domain.step")
