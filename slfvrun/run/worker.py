"""The worker: runs replicates, and saves them often. The same on a laptop and on a cluster."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from slfvrun.engine.choice import engine_for
from slfvrun.engine.toolchain import source_digest
from slfvrun.model.replicate import Replicate
from slfvrun.run.jobs import Job
from slfvrun.store.checkpoint import discard_checkpoint, load_checkpoint, save_checkpoint
from slfvrun.store.shard import write_shard

SAVE_EVERY = 20.0  # seconds
SHARD_BYTES = 16e6  # before compression; small enough to save at once when told to stop
WORTH_A_CHECKPOINT = 1.0  # seconds of work
QUICK_CHECKPOINT_BYTES = 200e6


@dataclass
class Worker:
    """Works on one job. Call `save` at the end."""

    job: Job
    should_stop: Callable[[], bool]
    advanced: Callable[[float], None]  # told of each fraction of a replicate that is done
    _unsaved: dict[int, Replicate] = field(default_factory=dict)
    _unsaved_bytes: int = 0
    _saved_at: float = field(default_factory=time.monotonic)

    def run(self, index: int) -> bool:
        """Run one replicate, and return whether it finished."""
        assert self.job.seed is not None
        simulation = self.job.case.simulation
        run = engine_for(simulation).start(simulation, simulation.stream(self.job.seed, index))
        tag = f"{source_digest()} {self.job.seed} {simulation.key} {index}"
        if arrays := load_checkpoint(self._checkpoint(index), tag):
            run.restore(arrays)
        checkpointed_at, reported = time.monotonic(), 0.0
        while not run.finished:
            stopping, waited = self.should_stop(), time.monotonic() - checkpointed_at
            if stopping or time.monotonic() - self._saved_at > SAVE_EVERY:
                self.save()
            if waited > (WORTH_A_CHECKPOINT if stopping else 2 * SAVE_EVERY):
                arrays = run.checkpoint()
                size = sum(each.nbytes for each in arrays.values())
                if not stopping or size < QUICK_CHECKPOINT_BYTES:
                    save_checkpoint(self._checkpoint(index), tag, arrays)
                checkpointed_at = time.monotonic()
            if stopping:
                return False
            run.step()
            fraction = 1.0 if run.finished else min(run.fraction, 0.99)
            self.advanced(fraction - reported)
            reported = fraction
        self._unsaved[index] = replicate = run.result()
        self._unsaved_bytes += replicate.nbytes + 2000  # with the objects around the arrays
        if self._unsaved_bytes > SHARD_BYTES:
            self.save()
        return True

    def save(self) -> None:
        if self._unsaved:
            assert self.job.seed is not None
            write_shard(self.job.folder, self.job.case, self.job.seed, self._unsaved)
            if self.job.folder.checkpoints.exists():
                for index in self._unsaved:
                    discard_checkpoint(self._checkpoint(index))
        self._unsaved, self._unsaved_bytes, self._saved_at = {}, 0, time.monotonic()

    def _checkpoint(self, index: int) -> Path:
        return self.job.folder.checkpoint(self.job.case.key, index)
