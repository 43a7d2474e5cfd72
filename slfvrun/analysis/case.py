"""One case's replicates, streamed once through every topic that applies."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from slfvrun.analysis.catalogue import TOPICS
from slfvrun.analysis.geometry import geometry_of
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.fits import NotEstimable
from slfvrun.analysis.stats.resampling import Resampler, log_spaced
from slfvrun.analysis.topic import Topic
from slfvrun.analysis.workbench import Setup, Workbench
from slfvrun.config.case import Case
from slfvrun.model.replicate import Replicate

_PROFILE_TIMES = 48  # at most


@np.errstate(all="ignore")  # a resample may have no variance; NaN says so
def analyse_case(
    experiment: str,
    case: Case,
    indices: np.ndarray,
    replicates: Iterable[tuple[int, Replicate]],
    free_until: float,
    rng: np.random.Generator,
) -> CaseResult:
    """`indices` rise, but the replicates that have them may come in any order."""
    count = len(indices)
    result = CaseResult(experiment, case, replicates=count)
    stacks: list[_Stack] = []
    for arrival, (index, replicate) in enumerate(replicates):
        if arrival == 0:
            setup = _setup(case, count, free_until, replicate)
            stacks = [_Stack(topic, count) for topic in _applicable(setup, result)]
        row = int(np.searchsorted(indices, index))
        if row == 0:
            example = replicate
        for stack in stacks:
            stack.put(row, stack.topic.keep(replicate, setup))

    resampler = Resampler(count, case.analysis.resamples, rng)
    work = Workbench(setup=setup, example=example, resampler=resampler, result=result)
    for stack in stacks:
        result.found.add(stack.topic.analyse(stack.whole(), work))
    return result


def _setup(case: Case, count: int, free_until: float, any_replicate: Replicate) -> Setup:
    simulation = case.simulation
    if simulation.model.radial and math.isfinite(simulation.stop_time):
        free_until = simulation.stop_time  # a plane has no wall
    # Every replicate has the same profile times this early.
    times = any_replicate.profile_t[any_replicate.profile_t <= free_until]
    chosen = log_spaced(times, _PROFILE_TIMES)
    return Setup(
        case=case,
        replicates=count,
        geometry=geometry_of(simulation),
        free_until=free_until,
        profile_t=times[chosen],
        profile_indices=chosen,
    )


def _applicable(setup: Setup, result: CaseResult) -> Iterator[Topic[Any]]:
    for topic in TOPICS:
        try:
            if topic.applies(setup):
                yield topic
        except NotEstimable as reason:
            result.leave_out(topic.quantities, str(reason))


class _Stack:
    """What one topic keeps of every replicate."""

    def __init__(self, topic: Topic[Any], count: int) -> None:
        self.topic = topic
        self._count = count
        self._arrays: dict[str, np.ndarray] = {}

    def put(self, row: int, kept: object) -> None:
        """An array shrinks to what every replicate has: the mean of the rest would be biased."""
        self._kind = type(kept)
        for name, array in vars(kept).items():
            if name not in self._arrays:
                self._arrays[name] = np.empty((self._count, *array.shape), array.dtype)
            common = self._arrays[name][:, : len(array)]
            common[row] = array[: common.shape[1]]
            self._arrays[name] = common

    def whole(self) -> object:
        # The order of a sum, and so its last digit, would depend on how the arrays were cut.
        arrays = {name: np.ascontiguousarray(each) for name, each in self._arrays.items()}
        return self._kind(**arrays)
