"""A small stand-in for a simulation, with the same events and the same density of lines."""

import math
from dataclasses import replace
from fractions import Fraction

from slfvrun.model.lines import Lines
from slfvrun.model.simulation import Simulation
from slfvrun.model.size import Stage, size_at
from slfvrun.model.spaces.unbounded import Unbounded
from slfvrun.model.starts.disc import Disc

_MOST_PROBES = 2**18
_LONGEST_WAIT = 1e5  # for growth to begin, in units of t₀: long enough to be timed


def scale_model(simulation: Simulation, most_front: float) -> Simulation:
    """Return a version with few probes, which soon grows from a front of `most_front` at most."""
    model = simulation.model
    can_narrow = model.dimension > 1 and model.habitat.is_uniform
    excess = size_at(simulation, Stage(0, 0)).front / most_front if can_narrow else 0
    scale = Fraction(1, math.ceil(excess ** (1 / (model.dimension - 1)))) if excess > 1 else 1
    small = _SCALED[model.space.front_shape](simulation, Fraction(scale))
    stride = math.ceil(small.probes.lines.count * small.probes.count / _MOST_PROBES)
    return replace(small, probes=replace(small.probes, spacing=stride * small.probes.spacing))


def _with_scaled_disc(simulation: Simulation, scale: Fraction) -> Simulation:
    model = simulation.model
    least = Fraction(model.prompt_radius / _LONGEST_WAIT ** (1 / model.dimension))
    radius = max(scale * model.start.radius, least)
    barrier = radius + model.space.barrier - model.start.radius
    moved = simulation.moved_to(Unbounded(barrier, model.dimension))
    return replace(moved, model=replace(moved.model, start=Disc(radius)))


def _with_scaled_box(simulation: Simulation, scale: Fraction) -> Simulation:
    if scale == 1:
        return simulation
    model, front, box = simulation.model, simulation.front, simulation.model.box

    def scaled(axis: int) -> Fraction:
        """Return a period along y or z that no event wraps around."""
        return box.rounded_up(max(box.full_sides[axis] * scale, 2 * model.largest_sides[axis]), 2)

    def within(lines: Lines, axis: int) -> Lines:
        side = scaled(axis)
        count = max(min(lines.count * side // box.full_sides[axis], side // lines.spacing), 1)
        return Lines(-(count // 2) * lines.spacing, lines.spacing, count)

    depth, layers = (scaled(2), within(front.layers, 2)) if box.depth else (box.depth, front.layers)
    moved = simulation.moved_to(replace(box, height=scaled(1), depth=depth, periodic=True))
    lines = within(front.lines, 1)
    share = Fraction(lines.count, front.lines.count)
    return replace(
        moved,
        front=replace(moved.front, lines=lines, layers=layers),
        probes=replace(moved.probes, lines=within(moved.probes.lines, 1)),
        observers=tuple(observer.narrowed(share) for observer in moved.observers),
    )


_SCALED = {"flat": _with_scaled_box, "radial": _with_scaled_disc}
