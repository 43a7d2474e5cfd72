"""A worker runs replicates and saves them often, in the same way on a laptop and on a cluster."""

import contextlib
import functools
import itertools
import logging
import math
import secrets
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path

from slfvrun.engine.choice import engine_for
from slfvrun.engine.common.protocol import Run
from slfvrun.errors import SlfvError, as_user_error
from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation
from slfvrun.model.size import last_stage, size_at
from slfvrun.model.stops import why_stalled
from slfvrun.results.replicates import write_replicates
from slfvrun.run.child import Child
from slfvrun.run.workloads import Batch, Workload
from slfvrun.source import source_digest
from slfvrun.store.checkpoint import discard_checkpoint, load_checkpoint, save_checkpoint

SAVE_EVERY = 20.0  # seconds
SHARD_BYTES = 16e6  # before compression; small enough to save quickly on being told to stop
WORTH_A_CHECKPOINT = 1.0  # seconds; a worker that is told to stop saves only more work than this
QUICK_CHECKPOINT_BYTES = 200e6  # a larger state takes too long to save when told to stop
_REPLICATE_OVERHEAD_BYTES = 2000  # for the Python objects around its arrays
_REPORT_EVERY = 0.25  # seconds, while a replicate is under way

# A process is not cut short while it holds this. So nothing much over `SHARD_BYTES` is saved
# under it. If a larger save is cut short, the last checkpoint remains.
_SAVING = threading.RLock()

log = logging.getLogger(__name__)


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
        checkpointed_at = estimated_at = time.monotonic()
        fraction = 0.0
        while not run.finished:
            seconds_at_risk = time.monotonic() - checkpointed_at
            if self.should_stop():
                self.save()
                if seconds_at_risk > WORTH_A_CHECKPOINT:
                    self._checkpoint(run, index, tag, QUICK_CHECKPOINT_BYTES)
                return False
            if time.monotonic() - self._saved_at > SAVE_EVERY:
                self.save()
            if seconds_at_risk > 2 * SAVE_EVERY:
                self._checkpoint(run, index, tag, math.inf)
                checkpointed_at = time.monotonic()
            run.step()
            previous_fraction = fraction
            if run.finished:
                fraction = 1.0
            elif time.monotonic() - estimated_at > _REPORT_EVERY:
                fraction, estimated_at = _fraction_done(simulation, run), time.monotonic()
            self.on_step(fraction - previous_fraction)
        self._keep(index, run.result())
        return True

    def save(self) -> None:
        """Write the finished replicates as one shard."""
        with _SAVING:
            if self._unsaved:
                self._write(self._unsaved)
            self._unsaved = {}
            self._unsaved_bytes = 0
            self._saved_at = time.monotonic()

    def _keep(self, index: int, replicate: Replicate) -> None:
        if not math.isnan(replicate.stall_time):
            name = f"{self.workload.experiment_name}/{self.workload.case.name}"
            log.warning("%s: a run was given up, as %s", name, why_stalled(replicate.stall_time))
        if replicate.nbytes > SHARD_BYTES:  # it may be slow to write, so the others do not wait
            self.save()
            self._write({index: replicate})
            return
        with _SAVING:
            self._unsaved[index] = replicate
            self._unsaved_bytes += replicate.nbytes + _REPLICATE_OVERHEAD_BYTES
        if self._unsaved_bytes > SHARD_BYTES:
            self.save()

    def _write(self, replicates: dict[int, Replicate]) -> None:
        """Write replicates as a shard, and delete their checkpoints."""
        assert self.workload.seed is not None
        write_replicates(self.workload.folder, self.workload.case, self.workload.seed, replicates)
        if self.workload.folder.checkpoints.exists():
            for index in replicates:
                discard_checkpoint(self._checkpoint_path(index))

    def _checkpoint(self, run: Run, index: int, tag: str, most_bytes: float) -> None:
        state = run.checkpoint()
        if (size := sum(array.nbytes for array in state.values())) < most_bytes:
            with _SAVING if size < SHARD_BYTES else contextlib.nullcontext():
                save_checkpoint(self._checkpoint_path(index), tag, state)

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


def _fraction_done(simulation: Simulation, run: Run) -> float:
    """Return roughly what fraction of its work an unfinished run has done."""
    end = last_stage(simulation, run.stage, run.speed)
    return min(size_at(simulation, run.stage).events / size_at(simulation, end).events, 0.99)


def work_for_parent(workloads: Sequence[Workload], child: Child) -> None:
    """Run the batches that the parent hands out. This is all that a worker process does."""
    batches = iter(child.next_work, None)
    workers: list[Worker] = []

    def save_for_good() -> None:
        _SAVING.acquire()
        for worker in workers:
            worker.save()

    child.cut_short_if_busy(save_for_good)
    try:
        for number, workload_batches in itertools.groupby(batches, attrgetter("workload_number")):
            _run_batches(workloads[number], workload_batches, child, workers)
            if child.should_stop():
                return
    except Exception as error:
        bug = SlfvError(f"a worker met a bug in slfvrun:\n{traceback.format_exc()}")
        raise as_user_error(error) or bug from None


def _run_batches(
    workload: Workload, batches: Iterable[Batch], child: Child, workers: list[Worker]
) -> None:
    """Run and save one workload's batches, with a worker that is added to `workers`.

    Each message to the parent is (replicates finished, effort spent) since the last.
    """
    replicate_effort = workload.effort
    unreported_effort = 0.0
    reported_at = 0.0

    def report(replicates: int) -> None:
        nonlocal unreported_effort, reported_at
        child.send((replicates, unreported_effort))
        unreported_effort = 0.0
        reported_at = time.monotonic()

    def on_step(fraction: float) -> None:
        nonlocal unreported_effort
        child.delay_sigterm(True)  # compiling is over, so from now on there is work to lose
        unreported_effort += fraction * replicate_effort
        if time.monotonic() - reported_at > _REPORT_EVERY:
            report(replicates=0)

    worker = Worker(workload, child.should_stop, on_step)
    workers.append(worker)
    try:
        for batch in batches:
            if not all(map(worker.run, batch.indices)):
                return
            report(len(batch.indices))
    finally:
        worker.save()
    child.delay_sigterm(False)
