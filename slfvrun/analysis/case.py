"""The analysis of one case, whose replicates are read once for all the topics that apply."""

from collections.abc import Iterable, Iterator

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.reasons import NotEstimable
from slfvrun.analysis.stats.resampling import Resampler
from slfvrun.analysis.topic import Arrays, Topic
from slfvrun.analysis.topics.catalogue import TOPICS
from slfvrun.config.case import Case
from slfvrun.model.replicate import Replicate


@np.errstate(all="ignore")  # a resample may have no variance; NaN says so
def analyse_case(
    experiment: str,
    case: Case,
    indices: np.ndarray,
    replicates: Iterable[tuple[int, Replicate]],
    free_until: float,
    rng: np.random.Generator,
) -> CaseResult:
    """Return a case's result, from its replicates, each of which comes with its index.

    They may come in any order; `indices` lists them all in rising order. `free_until` is the time
    at which the first of them ended or met a wall, and `rng` draws the resamples.
    """
    count = len(indices)
    result = CaseResult(experiment, case, replicates=count)
    resampler = Resampler(count, case.analysis.resamples, rng)
    for arrival, (index, replicate) in enumerate(replicates):
        if arrival == 0:
            context = CaseContext(result, replicate, free_until, resampler)
            stacks = [(topic, _ArrayStack(count)) for topic in _applicable_topics(context)]
        row = int(np.searchsorted(indices, index))
        if row == 0:
            context.example = replicate
        for topic, stack in stacks:
            stack.put(row, topic.extract(replicate, context))

    for topic, stack in stacks:
        details = topic.analyse(context, **stack.contiguous_arrays())
        if details is not None:
            result.details[type(details)] = details
    return result


def _applicable_topics(context: CaseContext) -> Iterator[Topic]:
    for topic in TOPICS:
        try:
            if topic.front_shape in (None, context.front.shape) and topic.applies(context):
                yield topic
        except NotEstimable as error:
            context.result.omit(topic.quantities, error.reason)


class _ArrayStack:
    """The arrays that one topic extracts, with a row for each replicate."""

    def __init__(self, replicates: int) -> None:
        self._replicates = replicates
        self._arrays: Arrays = {}

    def put(self, row: int, arrays: Arrays) -> None:
        """Store one replicate's arrays, and cut each stack to the length that all rows have.

        A mean over only the replicates that went further would be biased.
        """
        for name, array in arrays.items():
            if name not in self._arrays:
                self._arrays[name] = np.empty((self._replicates, *array.shape), array.dtype)
            common = self._arrays[name][:, : len(array)]
            common[row] = array[: common.shape[1]]
            self._arrays[name] = common

    def contiguous_arrays(self) -> Arrays:
        """Return the stacks, laid out so that no sum's last digit depends on how they were cut."""
        return {name: np.ascontiguousarray(array) for name, array in self._arrays.items()}
