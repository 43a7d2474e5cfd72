"""A small stand-in for a simulation, with the same events and the same density of lines."""

import math
from dataclasses import replace
from fractions import Fraction

from slfvrun.model.domain import Plane
from slfvrun.model.record import Lines
from slfvrun.model.simulation import Simulation
from slfvrun.model.size import Stage, size_at
from slfvrun.model.starts import Disc

_MOST_PROBES = 2**18
_LONGEST_WAIT = 1e5  # for growth to begin, in units of t₀: long enough to be timed


def scale_model(simulation: Simulation, most_front: float) -> Simulation:
    """Return a version with few probes, which soon grows from a front of `most_front` at most."""
    model = simulation.model
    excess = size_at(simulation, Stage(0, 0)).front / most_front if model.dimension > 1 else 0
    scale = Fraction(1, math.ceil(excess ** (1 / (model.dimension - 1)))) if excess > 1 else 1
    small = _SCALED[model.start.front_shape](simulation, Fraction(scale))
    stride = math.ceil(small.record.probe_lines.count * small.probe_count / _MOST_PROBES)
    record = replace(small.record, probe_spacing=stride * small.record.probe_spacing)
    return replace(small, record=record)


def _with_scaled_disc(simulation: Simulation, scale: Fraction) -> Simulation:
    model = simulation.model
    least = Fraction(model.prompt_radius / _LONGEST_WAIT ** (1 / model.dimension))
    radius = max(scale * model.start.radius, least)
    barrier = radius + model.domain.barrier - model.start.radius
    domain = Plane(barrier, Disc(radius), model.dimension)
    return replace(simulation, model=replace(model, domain=domain))


def _with_scaled_box(simulation: Simulation, scale: Fraction) -> Simulation:
    if scale == 1:
        return simulation
    model, record, box = simulation.model, simulation.record, simulation.model.box

    def scaled(axis: int) -> Fraction:
        """Return a period along y or z that no event wraps around."""
        side = max(box.full_sides[axis] * scale, 2 * model.largest_sides[axis])
        return math.ceil(side / (2 * box.step)) * 2 * box.step if box.step else side

    def within(lines: Lines, axis: int) -> Lines:
        side = scaled(axis)
        count = max(min(lines.count * side // box.full_sides[axis], side // lines.spacing), 1)
        return Lines(-(count // 2) * lines.spacing, lines.spacing, count)

    narrow = replace(box, height=scaled(1), periodic=True)
    front = within(record.front_lines, 1)
    samples = math.ceil(Fraction(record.ancestry_samples * front.count, record.front_lines.count))
    probes = within(record.probe_lines, 1)
    record = replace(record, front_lines=front, probe_lines=probes, ancestry_samples=samples)
    if box.depth:
        narrow = replace(narrow, depth=scaled(2))
        record = replace(record, front_layers=within(record.front_layers, 2))
    model = replace(model, domain=narrow, theta=model.intensity * narrow.volume)
    return Simulation(model, simulation.stop, record)


_SCALED = {"flat": _with_scaled_box, "radial": _with_scaled_disc}
