"""What one replicate records."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Replicate:
    """One replicate's arrays. Times that were not reached are NaN."""

    x: np.ndarray
    """Positions at which τ and σ are recorded, from 0."""
    probe_tau: np.ndarray
    """τ, by probe row and position."""
    probe_sigma: np.ndarray
    """σ, by probe row and position."""
    t: np.ndarray
    """Sample times."""
    front_position: np.ndarray
    """Mean of the front profile at each sample time, in length units."""
    front_width: np.ndarray
    """Standard deviation of the front profile at each sample time, in length units."""
    profile_t: np.ndarray
    """The sample times that keep a whole profile."""
    profiles: np.ndarray
    """Each row's rightmost occupied site, by profile time and row, in sites from x = 0."""
    front_types: np.ndarray
    """The genetic type of each site in `profiles`; no columns unless types are recorded."""
    detach_time: float
    barrier_time: float
    end_time: float

    @property
    def tau(self) -> np.ndarray:
        """τ along the axis."""
        return self.probe_tau[len(self.probe_tau) // 2]

    @property
    def sigma(self) -> np.ndarray:
        """σ along the axis."""
        return self.probe_sigma[len(self.probe_sigma) // 2]

    @property
    def nbytes(self) -> int:
        return sum(np.asarray(value).nbytes for value in vars(self).values())
