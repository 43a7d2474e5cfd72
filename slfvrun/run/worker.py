"""A worker runs replicates and saves them often, in the same way on a laptop and on a cluster.

It works on one *workload* at a time: some replicates of one case. Finished replicates are saved in
files called *shards*. A *checkpoint* saves the state of a replicate that is still under way.
"""

import functools
import itertools
import secrets
import time
import traceback
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path

from slfvrun.engine.choice import engine_for
from slfvrun.errors import SlfvError, as_user_error
from slfvrun.model.replicate import Replicate
from slfvrun.run.child import Child
from slfvrun.run.workloads import Batch, Workload
from slfvrun.source import source_digest
from slfvrun.store.checkpoint import discard_checkpoint, load_checkpoint, save_checkpoint
from slfvrun.store.shard import write_shard

SAVE_EVERY = 20.0  # seconds
SHARD_BYTES = 16e6  # before compression; small enough to save quickly on being told to stop
WORTH_A_CHECKPOINT = 1.0  # seconds; a worker that is told to stop saves only more work than this
QUICK_CHECKPOINT_BYTES = 200e6  # a larger state takes too long to save when told to stop
_REPLICATE_OVERHEAD_BYTES = 2000  # for the Python objects around its arrays
_REPORT_EVERY = 0.25  # seconds, while a replicate is under way


@dataclass
class Worker:
    """A worker on one workload, whose replicates it runs and stores. Call `save` at the end."""

    workload: Workload
    should_stop: Callable[[], bool]
    on_step: Callable[[float], None]  # gets the fraction of a replicate that each step did
    _unsaved: dict[int, Replicate] = field(default_factory=dict)
    _unsaved_bytes: int = 0
    _saved_at: float = field(default_factory=time.monotonic)

    def run(self, index: int) -> bool:
        """Run one replicate, from its checkpoint if it has one, and return whether it finished."""
        assert self.workload.seed is not None
        simulation = self.workload.case.simulation
        stream = simulation.stream(self.workload.seed, index)
        run = engine_for(simulation).start_run(simulation, stream)
        # A checkpoint is used only if its tag shows the same code, seed, case and replicate.
        tag = f"{self._source} {self.workload.seed} {simulation.key} {index}"
        if self._may_resume and (state := load_checkpoint(self._checkpoint_path(index), tag)):
            run.restore(state)
        started_at = checkpointed_at = time.monotonic()
        previous_fraction = 0.0
        while not run.finished:
            stopping = self.should_stop()
            seconds_at_risk = time.monotonic() - checkpointed_at
            if stopping or time.monotonic() - self._saved_at > SAVE_EVERY:
                self.save()
            if seconds_at_risk > (WORTH_A_CHECKPOINT if stopping else 2 * SAVE_EVERY):
                state = run.checkpoint()
                size = sum(array.nbytes for array in state.values())
                if not stopping or size < QUICK_CHECKPOINT_BYTES:
                    save_checkpoint(self._checkpoint_path(index), tag, state)
                checkpointed_at = time.monotonic()
            if stopping:
                return False
            run.step()
            fraction = float(run.finished)
            if not run.finished and time.monotonic() - started_at > _REPORT_EVERY:
                fraction = min(run.fraction_done, 0.99)
            self.on_step(fraction - previous_fraction)
            previous_fraction = fraction
        self._unsaved[index] = run.result()
        self._unsaved_bytes += self._unsaved[index].nbytes + _REPLICATE_OVERHEAD_BYTES
        if self._unsaved_bytes > SHARD_BYTES:
            self.save()
        return True

    def save(self) -> None:
        """Write the finished replicates as one shard, and delete their checkpoints."""
        if self._unsaved:
            assert self.workload.seed is not None
            write_shard(self.workload.folder, self.workload.case, self.workload.seed, self._unsaved)
            if self.workload.folder.checkpoints.exists():
                for index in self._unsaved:
                    discard_checkpoint(self._checkpoint_path(index))
        self._unsaved = {}
        self._unsaved_bytes = 0
        self._saved_at = time.monotonic()

    @functools.cached_property
    def _source(self) -> str:
        """The digest of the source, to be read once a run has imported its modules.

        If it is unknown, this is a word that no other worker's checkpoints have.
        """
        return source_digest() or secrets.token_hex()

    @functools.cached_property
    def _may_resume(self) -> bool:
        return self.workload.folder.checkpoints.exists()

    def _checkpoint_path(self, index: int) -> Path:
        return self.workload.folder.checkpoint(self.workload.case.key, index)


def work_for_parent(workloads: Sequence[Workload], child: Child) -> None:
    """Run the batches that the parent hands out. This is all that a worker process does."""
    batches = iter(child.next_work, None)
    try:
        for number, workload_batches in itertools.groupby(batches, attrgetter("workload_number")):
            _run_batches(workloads[number], workload_batches, child)
            if child.should_stop():
                return
    except Exception as error:
        bug = SlfvError(f"a worker met a bug in slfvrun:\n{traceback.format_exc()}")
        raise as_user_error(error) or bug from None


def _run_batches(workload: Workload, batches: Iterable[Batch], child: Child) -> None:
    """Run and save one workload's batches.

    Each message to the parent is (replicates finished, forecast seconds of work) since the last.
    """
    replicate_seconds = workload.cost.seconds
    unreported_seconds = 0.0
    reported_at = 0.0

    def report(replicates: int) -> None:
        nonlocal unreported_seconds, reported_at
        child.send((replicates, unreported_seconds))
        unreported_seconds = 0.0
        reported_at = time.monotonic()

    def on_step(fraction: float) -> None:
        nonlocal unreported_seconds
        child.delay_sigterm(True)  # compiling is over, so from now on there is work to lose
        unreported_seconds += fraction * replicate_seconds
        if time.monotonic() - reported_at > _REPORT_EVERY:
            report(replicates=0)

    worker = Worker(workload, child.should_stop, on_step)
    try:
        for batch in batches:
            if not all(map(worker.run, batch.indices)):
                return
            report(len(batch.indices))
    finally:
        worker.save()
    child.delay_sigterm(False)
