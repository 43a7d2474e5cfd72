"""The analysis of one case. Its replicates are read once for all the topics (subjects) analysed."""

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
    earliest_end: float,
    rng: np.random.Generator,
    topics: Iterable[Topic] | None = None,
) -> CaseResult:
    """Return a case's result, from its replicates, each of which comes with its index.

    They may come in any order; `indices` lists them all in rising order. `earliest_end` is the
    earliest time at which any of them ended, or met the far end of the domain. `rng` chooses the
    bootstrap resamples. `topics` are those to run, if not all.
    """
    count = len(indices)
    result = CaseResult(experiment, case, replicates=count)
    resampler = Resampler(count, case.analysis.resamples, rng)
    stacks: list[tuple[Topic, Arrays]]  # each topic's arrays, with a row for each replicate
    for arrival, (index, replicate) in enumerate(replicates):
        if arrival == 0:
            context = CaseContext(result, replicate, earliest_end, resampler)
            stacks = [(topic, {}) for topic in _applicable(topics or TOPICS.values(), context)]
        row = int(np.searchsorted(indices, index))
        if row == 0:
            context.example = replicate
        for topic, stack in stacks:
            _store_row(stack, topic.extract(replicate, context), row=row, rows=count)

    for topic, stack in stacks:
        # Contiguous, so that no sum's last digit depends on how the arrays were cut.
        arrays = {name: np.ascontiguousarray(array) for name, array in stack.items()}
        details = topic.analyse(context, **arrays)
        if details is not None:
            result.details[type(details)] = details
    return result


def _applicable(topics: Iterable[Topic], context: CaseContext) -> Iterator[Topic]:
    for topic in topics:
        try:
            suits_front = topic.front_shape in (None, context.front.shape)
            suits_space = context.model.dimension in topic.dimensions
            if suits_front and suits_space and topic.applies(context):
                if not topic.suits_varying_speed:
                    context.require_one_speed()
                yield topic
        except NotEstimable as error:
            context.result.omit(topic.quantities, error.reason)


def _store_row(stack: Arrays, arrays: Arrays, row: int, rows: int) -> None:
    """Put one replicate's arrays in a row of the stack, and cut all rows to the shortest.

    A mean over only the replicates that went further would be biased.
    """
    for name, array in arrays.items():
        if name not in stack:
            stack[name] = np.empty((rows, *array.shape), array.dtype)
        common = stack[name][:, : len(array)]
        common[row] = array[: common.shape[1]]
        stack[name] = common
