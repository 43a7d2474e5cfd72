"""What a replicate costs, in any engine."""

from dataclasses import dataclass

BASE_MEMORY = 220e6  # a worker's interpreter, libraries and unsaved replicates


@dataclass(frozen=True)
class Cost:
    seconds: float
    memory: float  # bytes
    disk: float
    samples: float  # of the front
