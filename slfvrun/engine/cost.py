"""What a replicate costs, in any engine."""

from dataclasses import dataclass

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
