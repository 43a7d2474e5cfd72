"""Finding the round numbers that a user meant, when lengths or events do not fit a lattice."""

import math
from fractions import Fraction

from slfvrun.keys.resolved import Resolved, as_literal
from slfvrun.keys.values import round_number
from slfvrun.model.laws.law import ShapeLaw
from slfvrun.model.spaces.box import Box

_FLOAT_NOISE = Fraction(1, 10**6)  # relative; single precision is within this


def corrections_to_fit(box: Box, lengths: list[Fraction]) -> list[Resolved]:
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
        "margin": box.rounded_up(box.margin),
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


def exact_text(value: Fraction) -> str:
    """Return a decimal if that is exact, and otherwise a fraction, which a config takes too."""
    decimal = f"{float(value):.12g}"
    return decimal if Fraction(decimal) == value else str(value)


def just_short_of_sites(law: ShapeLaw, step: Fraction) -> dict[Fraction, Fraction]:
    """Map each side that loses sites by a floating-point error to the value that was meant."""
    period = 2 * step
    found = {}
    for side in law.fixed_sides:
        near = round(side / period) * period
        if side < near <= side * (1 + _FLOAT_NOISE):
            found[side] = near
    if not found:  # an ellipse can lose sites off its axes too
        for width, height, *_ in law.listed_sizes:
            rounded = [_rounded(width), _rounded(height)]
            before = law.outline.footprint(width / period, height / period)
            if before != law.outline.footprint(rounded[0] / period, rounded[1] / period):
                for side, meant in zip((width, height), rounded, strict=True):
                    if side < meant:
                        found[side] = meant
    return found


def _rounded(side: Fraction) -> Fraction:
    """Round a side to six digits, if that moves it by no more than a floating-point error."""
    six_digits = Fraction(f"{float(side):.6g}")
    return six_digits if math.isclose(six_digits, side, rel_tol=1e-12) else side
