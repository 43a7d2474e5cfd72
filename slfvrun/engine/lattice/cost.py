"""Rough forecasts of what a replicate needs.

The engine sizes its memory by `front_depth`, which affects its random streams but not their law.
"""

import math
from fractions import Fraction

from slfvrun.engine.cost import BASE_MEMORY, Cost
from slfvrun.model.process import Model
from slfvrun.model.simulation import Simulation, Stop


def rough_speed(model: Model) -> float:
    """In sites per unit time. The front runs three to four times faster than a lone row."""
    lone_row = sum(
        share * (2 * each.half_height + 1) * each.half_width * (2 * each.half_width + 1)
        for each, share in model.footprints.items()
    )
    return 3.4 * model.site_rate * lone_row * model.law.outline.area**1.8


def rough_duration(model: Model, stop: Stop) -> float:
    if isinstance(stop, Fraction):
        return float(stop)
    return (model.domain.columns - model.domain.origin) / rough_speed(model)


def front_depth(simulation: Simulation) -> int:
    """Columns between the rearmost hole that matters and the foremost spike, with some to spare."""
    model = simulation.model
    event = 2 * model.covering_half_width + 1
    travel = min(rough_speed(model) * rough_duration(model, simulation.stop), model.domain.columns)
    roughness = min((travel / event) ** (1 / 3), model.domain.rows / (2 * model.reach[1] + 1))
    return round(min(event * (12 + 3 * roughness), model.domain.columns)) + 4 * model.reach[0] + 32


def sample_count(simulation: Simulation) -> float:
    record = simulation.record
    span = max(rough_duration(simulation.model, simulation.stop) / record.first_sample, 1)
    return record.samples_per_decade * math.log10(span) + 1 if record.samples_per_decade else span


def _profile_count(simulation: Simulation) -> float:
    record, samples = simulation.record, sample_count(simulation)
    if isinstance(record.profiles, int):
        decades = (
            samples / record.samples_per_decade
            if record.samples_per_decade
            else math.log10(samples)
        )
        return min(record.profiles * decades + 1, samples)
    return samples if record.profiles == "all" else 0


def cost(simulation: Simulation) -> Cost:
    """One replicate's cost. The constants were fitted on a 2.6 GHz AMD EPYC core."""
    model, record = simulation.model, simulation.record
    domain, (half_width, half_height) = model.domain, model.reach
    event = 2 * model.covering_half_width + 1
    area = model.law.moment(1, 1) / float(domain.step) ** 2
    depth = front_depth(simulation)
    active = 4.5 * event + 2 * half_width
    duration = rough_duration(model, simulation.stop)
    if record.types:
        active = min(domain.origin + rough_speed(model) * duration / 2 + active, domain.columns)
        depth = domain.columns
    events = model.site_rate * domain.rows * active * duration
    per_event = 60e-9 + 20e-12 * area + record.types * (30e-9 * area**0.5 + 0.3e-9 * area)

    samples = sample_count(simulation)
    probes = 2 * record.probe_rows * len(simulation.probe_columns)
    profiles = _profile_count(simulation) * len(simulation.profile_rows) * (1 + record.types)
    recorded = 8 * probes + 24 * samples + 4 * profiles
    distinct_masks = min(len(model.footprints), 9 * half_width * 16 / (2 * half_height + 16) + 64)
    masks = distinct_masks * 2 * (2 * half_width + 32) * (2 * half_height + 16)
    ring = (1 << depth.bit_length()) / 8 * (domain.rows + 6 * half_height)
    dense = 4 * domain.rows * domain.columns * record.types
    return Cost(
        seconds=1e-3 + events * per_event + 1e-10 * samples * domain.rows + 3e-9 * recorded,
        memory=BASE_MEMORY + 1.5 * ring + 30 * domain.rows + dense + masks + 3 * recorded,
        disk=(
            300
            + 13 * samples
            + 7 * probes * min(2 * record.probe_stride / event, 1)
            + 2 * profiles * min(2 * record.profile_stride / (2 * half_height + 1), 0.7)
        ),
    )
