"""What a replicate costs, and the part of that which is the same in every engine.

A *sample* is a time at which the front's mean and width are recorded, from its *front lines* (rows
or rays). At some samples a *profile* is kept too, which is the front's position on each *profile
line*. A *probe* is a point of a *probe line* at which hitting times are recorded.
"""

import math
from dataclasses import dataclass

from slfvrun.model.simulation import Simulation

BASE_MEMORY = 220e6  # bytes for a worker's interpreter, libraries and unsaved replicates
# The tracing of lineages stores at least this many events before it drops old ones. A larger number
# would take more memory and less time.
EVENTS_BEFORE_FORGETTING = 3 * 2**18


@dataclass(frozen=True)
class Cost:
    """A forecast for one replicate."""

    seconds: float  # on one core
    memory: float  # bytes
    disk: float  # bytes
    samples: float  # how many times the front is sampled


def recording_cost(simulation: Simulation, duration: float, distinct_share: float) -> Cost:
    """Forecast the cost of sampling and storing a replicate that lasts for a given time.

    A value that repeats its neighbour takes next to no disk. `distinct_share` is the share of a
    profile's heights that do not.
    """
    model, record = simulation.model, simulation.record
    samples, lines = _sample_count(simulation, duration), record.front_line_count
    probes = 2 * record.probe_lines.count * simulation.probe_count
    heights = profile_values(simulation, duration)
    recorded_bytes = 8 * probes + 24 * samples + 8 * heights * (1 + record.types)
    distinct_probes = min(2 * float(record.probe_spacing) / model.law.moment(width_power=1), 1)
    # The factors are the seconds or the bytes that each sample, line or value costs.
    return Cost(
        seconds=1.5e-3 + 1e-10 * samples * lines + 3e-9 * recorded_bytes,
        memory=30 * lines + 3 * recorded_bytes,
        disk=(
            300
            + 13 * samples
            + 7 * probes * distinct_probes
            + (1.5 if model.on_lattice else 7.5) * heights * distinct_share
            + 50 * record.ancestry_samples
        ),
        samples=samples,
    )


def _sample_count(simulation: Simulation, duration: float) -> float:
    record = simulation.record
    time_ratio, per_decade = max(duration / record.first_sample, 1), record.samples_per_decade
    return per_decade * math.log10(time_ratio) + 1 if per_decade else time_ratio


def profile_values(simulation: Simulation, duration: float) -> float:
    """Return how many heights all the profiles hold, in a replicate that lasts for a given time."""
    record, samples = simulation.record, _sample_count(simulation, duration)
    count = samples if record.profiles == "all" else 0
    if isinstance(record.profiles, int):  # it says how many to keep per decade of time
        per_decade = record.samples_per_decade
        decades = samples / per_decade if per_decade else math.log10(samples)
        count = min(record.profiles * decades + 1, samples)
    return count * math.prod(simulation.profile_shape)
