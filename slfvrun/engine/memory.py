"""The memory that a replicate needs, as far as its size tells. It may need a few times as much."""

from slfvrun.engine.choice import engine_for
from slfvrun.model.simulation import Simulation
from slfvrun.model.size import ReplicateSize, events_around_sites, rough_size

BASE_MEMORY = 220e6  # bytes for a worker's interpreter, libraries and unsaved replicates
_BYTES_OF_ANCESTRY = 400  # for the few events that fire in the space of one
_REMEMBERED_LAYERS = 50  # of events behind the front, by the time that ancestry forgets some


def rough_memory(simulation: Simulation) -> float:
    """Return roughly the bytes that one replicate adds to `BASE_MEMORY`."""
    size = rough_size(simulation)
    return working_memory(simulation, size) + record_memory(size)


def record_memory(size: ReplicateSize) -> float:
    """Return the bytes of a replicate's arrays: as recorded, stacked for a shard and compressed."""
    return 8 * (3 * size.values + 2 * size.blanks)


def working_memory(simulation: Simulation, size: ReplicateSize) -> float:
    """Return roughly the bytes of an engine's state, without what it records."""
    memory = engine_for(simulation).front_memory(simulation, size.front)
    if simulation.needs_parents:
        remembered = _REMEMBERED_LAYERS * size.front + events_around_sites(simulation)
        memory += _BYTES_OF_ANCESTRY * min(size.events, remembered)
    return memory + 8 * simulation.front.line_count


def picture_memory(simulation: Simulation) -> float:
    """Return the like for a replicate's frames. With types or sites, every event is kept."""
    remembered = rough_size(simulation).events if simulation.pictures_keep_every_event else 0
    return rough_memory(simulation) + 2 * _BYTES_OF_ANCESTRY * remembered


def memory_remedy(simulation: Simulation) -> str:
    """Return advice on making a simulation need less memory."""
    size, space = rough_size(simulation), simulation.model.space
    for_probes, for_front = space.memory_remedies()
    if record_memory(size._replace(values=0)) > rough_memory(simulation) / 2:  # unused probes
        return f"lower {for_probes}, or raise record.probe_spacing"
    if events_around_sites(simulation) > max(size.events / 2, _REMEMBERED_LAYERS * size.front):
        return "shrink the sampling sites, as all that happens in them is remembered"
    if simulation.stop.waits_for_bulk and not space.volume:
        return "the front goes on while the last holes close, so use `stop: barrier`"
    return f"lower {for_front}, or keep less under `record`"
