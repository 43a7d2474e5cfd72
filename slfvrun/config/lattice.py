"""Whether a model fits its lattice."""

import math
from fractions import Fraction

from slfvrun.config import limits
from slfvrun.config.corrections import Correctable, Correction
from slfvrun.config.lines import round_number
from slfvrun.config.tree import Node
from slfvrun.config.values import plain
from slfvrun.model.domain import Box
from slfvrun.model.process import Model


def check_grid(domain: Box, nodes: dict[str, Node]) -> None:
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
            raise Correctable(
                nodes["step"],
                f"{name} = {plain(length)} is not a whole multiple of {plain(domain.step)}",
                _grid_corrections(domain, list(lengths.values())),
            )


def _grid_corrections(domain: Box, lengths: list[Fraction]) -> list[Correction]:
    """Return other steps, and other lengths for this step, with the smaller changes first."""
    step = domain.step
    row = step if domain.periodic else 2 * step
    fitted = {
        "width": max(round(domain.width / step), 1) * step,
        "height": max(round(domain.height / row), 1) * row,
        "margin": math.ceil(domain.margin / step) * step,
    }
    resized = {
        f"domain.{key}": plain(length)
        for key, length in fitted.items()
        if length != getattr(domain, key)
    }
    steps = _near_steps(step, *lengths)
    side = min(domain.width, domain.height)
    if step < side:
        steps = [each for each in steps if step / 2 <= each <= 2 * step]
        return [*({"domain.step": plain(each)} for each in steps), resized]
    fine = round_number(float(side) / 100)  # it is the step that is wrong, and by far
    return [{"domain.step": plain(max(steps[0], fine))}]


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


def check_sizes(model: Model, shapes: Node) -> None:
    domain, law = model.box, model.law
    if (sites := domain.steps_in(max(law.largest))) > limits.EVENT_SITES:
        limit = f"the limit of {limits.EVENT_SITES:,}"
        raise shapes.error(f"an event spans {sites:,} sites, past {limit}; raise domain.step")
    if (count := law.footprint_count(domain.step)) > limits.FOOTPRINTS:
        limit = f"the limit of {limits.FOOTPRINTS:,}"
        raise shapes.error(f"the law has {count:,} lattice sizes, past {limit}; raise domain.step")
    if model.largest_half_sides[0] == 0:
        raise Correctable(
            shapes,
            f"no event is two steps wide ({plain(2 * domain.step)}), so the front can never "
            "advance; widen the events or lower domain.step",
            [{"domain.step": plain(round_number(float(law.largest[0]) / 8))}, {"domain.step": 0}],
        )
