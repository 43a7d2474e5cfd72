"""Warnings about what a lattice does to a shape law, as it rounds events down to whole sites."""

import math
from fractions import Fraction

from slfvrun.model.laws import DiscreteLaw
from slfvrun.model.process import Model

_FLOAT_NOISE = Fraction(1, 10**6)  # relative; single precision is within this
_LEAST_SHARE_KEPT = 0.9  # of its area and of the lower bound; with less, the user is warned


def lattice_bound(model: Model) -> float:
    """Return the paper's lower bound on the speed, γ_lb,sto, for events rounded to the lattice.

    It is the speed of one row that grows with no help from the others. Each site is the centre of
    events at rate C δ², and a jump of one site is δ long. A row of half-width k covers the front in
    2k + 1 ways, which move it by k sites on average. `jumps` sums k (2k + 1) over an event's rows.
    """
    jumps = sum(
        share * sum(half * (2 * half + 1) for half in footprint.row_half_widths)
        if footprint.taper
        else share * footprint.sites * footprint.half_width  # a rectangle's rows are all equal
        for footprint, share in model.footprints.items()
    )
    return float(model.intensity * model.domain.step**3) * jumps


def rounding_warnings(model: Model) -> list[str]:
    """Return warnings if the lattice makes events noticeably smaller than the config says."""
    if not model.on_lattice:
        return []
    step, remedy = float(model.domain.step), "or set domain.step to 0 for no rounding"
    if short := _just_short_of_sites(model):
        return [
            f"a side of {float(side)!r} falls just short of {_exact_text(near)}, so at step "
            f"{step:g} it loses whole sites; write {_exact_text(near)} for that side, by rounding "
            f"the values that give it, {remedy}"
            for side, near in sorted(short.items())
        ]
    bound_kept = lattice_bound(model) / model.gamma_lb_sto
    sites = sum(share * each.sites for each, share in model.footprints.items())
    mean_area = model.law.outline.area_fraction * model.law.moment(width_power=1, height_power=1)
    area_kept = sites * step**2 / mean_area
    if min(bound_kept, area_kept) >= _LEAST_SHARE_KEPT:
        return []
    return [
        f"rounding to step {step:g} leaves events with {area_kept:.0%} of their area, and "
        f"{bound_kept:.0%} of their lower bound on the speed; choose a step that divides half of "
        f"each side, {remedy}"
    ]


def _exact_text(value: Fraction) -> str:
    """Return a decimal if that is exact, and otherwise a fraction, which a config takes too."""
    decimal = f"{float(value):.12g}"
    return decimal if Fraction(decimal) == value else str(value)


def _just_short_of_sites(model: Model) -> dict[Fraction, Fraction]:
    """Map each side that loses sites by a floating-point error to the value that was meant."""
    law, period = model.law, 2 * model.domain.step
    found = {}
    for side in law.fixed_sides:
        near = round(side / period) * period
        if side < near <= side * (1 + _FLOAT_NOISE):
            found[side] = near
    if isinstance(law, DiscreteLaw) and not found:  # an ellipse can lose sites off its axes too
        for width, height, *_ in law.sizes:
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
