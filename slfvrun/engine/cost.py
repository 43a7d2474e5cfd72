"""What a replicate costs, in any engine."""

from dataclasses import dataclass

BASE_MEMORY = 220e6  # a worker's interpreter, libraries and unsaved replicates
EVENTS_BEFORE_FORGETTING = 3 * 2**18  # by ancestry, at least; more would trade memory for time


@dataclass(frozen=True)
class Cost:
    seconds: float
    memory: float  # bytes
    disk: float
    samples: float  # of the front
