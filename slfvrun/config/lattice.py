"""Checking that a box and its events fit their lattice, and suggesting values that would."""

import math
from fractions import Fraction

from slfvrun.config.corrections import CorrectableError, Correction
from slfvrun.keys import limits
from slfvrun.keys.tree import Node
from slfvrun.keys.values import as_literal, round_number
from slfvrun.model.domain import Box
from slfvrun.model.process import Model


def check_lattice(box: Box, nodes: dict[str, Node]) -> None:
    """Refuse a lattice that is too large, or whose step does not divide the box's lengths.

    `nodes` holds the entries of the `domain` section, so that an error can name its line.
    """
    for key, count, unit, limit in (
        ("height", box.rows, "rows", limits.ROWS),
        ("width", box.columns, "columns", limits.COLUMNS),
    ):
        if count > limit:
            margins = 0 if box.periodic and key == "height" else 2 * box.margin
            node = nodes["margin" if margins > getattr(box, key) else key]
            raise node.error(
                f"{node.value} gives {count:.3g} {unit} at step {nodes['step'].value}, "
                f"past the limit of {limit:,}; lower it, or raise domain.step"
            )
    height = {"height": box.height} if box.periodic else {"height / 2": box.height / 2}
    lengths = {"width": box.width, **height, "margin": box.margin}
    for name, length in lengths.items():
        if length % box.step:
            step = as_literal(box.step)
            problem = f"{name} = {as_literal(length)} is not a whole multiple of {step}"
            raise CorrectableError(nodes["step"], problem, _corrections(box, [*lengths.values()]))


def _corrections(box: Box, lengths: list[Fraction]) -> list[Correction]:
    """Return corrections to try: first nearby steps, then new lengths for the same step."""
    step = box.step
    steps = _nearest_dividing_steps(step, lengths)
    side = min(box.width, box.height)
    if step >= side:  # so large a step must be the mistake
        return [{"domain.step": max(steps[0], round_number(float(side) / 100))}]
    height_unit = step if box.periodic else 2 * step
    fitted = {
        "width": max(round(box.width / step), 1) * step,
        "height": max(round(box.height / height_unit), 1) * height_unit,
        "margin": math.ceil(box.margin / step) * step,
    }
    resized = {f"domain.{key}": fitted[key] for key in fitted if fitted[key] != getattr(box, key)}
    return [*({"domain.step": other} for other in steps if step / 2 <= other <= 2 * step), resized]


def _nearest_dividing_steps(step: Fraction, lengths: list[Fraction]) -> list[Fraction]:
    """Return the nearest steps below and above that divide every length, decimals if possible."""
    scale = math.lcm(*(length.denominator for length in lengths))
    divisor = Fraction(math.gcd(*(int(length * scale) for length in lengths)), scale)
    parts = divisor // step
    nearest = []
    # Any step that divides every length is `divisor` divided by a whole number.
    for counts in range(parts + 1, parts + 200), range(parts, max(parts - 200, 0), -1):
        steps = [divisor / count for count in counts]
        decimals = [other for other in steps if isinstance(as_literal(other), int | float)]
        nearest += (decimals or steps)[:1]
    return nearest


def check_event_sizes(model: Model, shapes: Node) -> None:
    """Refuse events that are too large or too varied for the lattice, or too small to advance."""
    box = model.box
    law = model.law
    if (sites := box.steps_in(max(model.largest_sides))) > limits.EVENT_SITES:
        limit = f"the limit of {limits.EVENT_SITES:,}"
        raise shapes.error(f"an event spans {sites:,} sites, past {limit}; raise domain.step")
    if (count := law.footprint_count(box.step)) > limits.FOOTPRINTS:
        limit = f"the limit of {limits.FOOTPRINTS:,}"
        raise shapes.error(f"events have {count:,} lattice sizes, past {limit}; raise domain.step")
    if model.largest_half_sides[0] == 0:
        raise CorrectableError(
            shapes,
            f"no event is two steps wide ({as_literal(2 * box.step)}), so the front can never "
            "advance; widen the events or lower domain.step",
            # A step of 0 asks for the continuum.
            [{"domain.step": round_number(float(law.largest[0]) / 8)}, {"domain.step": 0}],
        )
