"""Adding replicates, in rounds, until each case's leading speed is as precise as was asked.

Nothing is kept between rounds but the replicates, so a run that is stopped resumes from those.
"""

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from slfvrun.analysis.output.precision import format_estimate
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.corrections import power_of_replicates
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.analysis.study import analyse_cases
from slfvrun.analysis.topics import hitting_times, saturation, speed, width
from slfvrun.config.experiment import Experiment
from slfvrun.config.goal import Goal
from slfvrun.errors import note_level, option_name
from slfvrun.machine import allowed_cpus
from slfvrun.results.inventory import Inventory, index_for_reading
from slfvrun.run import local
from slfvrun.run.pilot import pilot_costs
from slfvrun.store.layout import ExperimentFolder
from slfvrun.text import count_text, duration_text, size_text

_TOPICS = (hitting_times.TOPIC, width.TOPIC, speed.TOPIC, saturation.TOPIC)  # what a speed needs
_FIRST_ROUND = 30  # replicates, at least; the error of fewer is too rough to stop by
# A round multiplies the replicates by a factor in this range. The greater end keeps a rough error
# from causing a large overshoot.
_GROWTH = (1.05, 4)
_CAUTION = 1.2  # a round presumes that the error falls this much faster than forecast

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Standing:
    """How a case's leading speed stands against the goal."""

    result: CaseResult
    goal: Goal

    @property
    def name(self) -> str:
        return f"{self.result.experiment}/{self.result.case.name}"

    @property
    def speed(self) -> Estimate | None:
        quantity = saturation.leading_speed(self.result)
        return None if quantity is None else self.result[quantity]

    @property
    def shortfall(self) -> float:
        """The relative error over the one that is wanted, or NaN if there is no speed."""
        return self.speed.error / self.speed.value / self.goal.precision if self.speed else math.nan

    @property
    def needs_more(self) -> bool:
        return self.shortfall > 1 and self.result.replicates < self.goal.ceiling

    @property
    def next_count(self) -> int:
        least, most = _GROWTH
        factor = min(max(self.shortfall ** (1 / (_CAUTION * self._power)), least), most)
        return min(math.ceil(factor * self.result.replicates), self.goal.ceiling)

    @property
    def forecast_count(self) -> float:
        return self.result.replicates * self.shortfall ** (1 / self._power)

    @property
    def _power(self) -> float:
        """The power of the number of replicates with which the error falls."""
        quantity = saturation.leading_speed(self.result)
        assert quantity is not None
        return power_of_replicates(self.result.fits[quantity])

    def __str__(self) -> str:
        quantity = saturation.leading_speed(self.result)
        assert quantity is not None
        return (
            f"{self.name}: {quantity.name} {format_estimate(self.result[quantity])}, which is "
            f"±{_percent(self.shortfall * self.goal.precision)}, from "
            f"{count_text(self.result.replicates, 'replicate')}"
        )


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def refine(
    experiments: Sequence[Experiment],
    out: Path,
    goal: Goal,
    workers: int | None = None,
    progress: bool = True,
) -> int:
    """Simulate until each case meets the goal or its ceiling. Return how many replicates ran."""
    counts = {
        (experiment.name, case.name): max(case.replicates, min(_FIRST_ROUND, goal.ceiling))
        for experiment in experiments
        for case in experiment.cases
    }
    standings: dict[tuple[str, str], _Standing] = {}
    unsettled = set(counts)
    simulated = rounds = 0
    while unsettled:
        experiments = [_with_counts(experiment, counts) for experiment in experiments]
        simulated += local.simulate(experiments, out, workers=workers, progress=progress)
        for result in _speeds(experiments, out, unsettled, progress):
            standings[result.experiment, result.case.name] = _Standing(result, goal)
        unsettled = {name for name in unsettled if standings[name].needs_more}
        short = [standing for name, standing in standings.items() if name in unsettled]
        if short and not rounds:
            log.log(note_level(), "%s", _forecast(short, workers, progress))
        rounds += 1
        for standing in short:
            log.info(
                "%s; round %d takes it to %s", standing, rounds + 1, f"{standing.next_count:,}"
            )
        counts |= {name: standings[name].next_count for name in unsettled}
    for standing in standings.values():
        _log_outcome(standing)
    return simulated


def _with_counts(experiment: Experiment, counts: dict[tuple[str, str], int]) -> Experiment:
    cases = []
    for case in experiment.cases:
        count = counts[experiment.name, case.name]
        cases.append(replace(case, replicates=count, config=case.config | {"replicates": count}))
    return replace(experiment, cases=tuple(cases))


def _speeds(
    experiments: Sequence[Experiment], out: Path, names: set[tuple[str, str]], progress: bool
) -> Iterator[CaseResult]:
    """Yield the speeds of the named cases, exactly as the whole analysis will give them."""
    for experiment in experiments:
        name = experiment.name
        if cases := [(name, case) for case in experiment.cases if (name, case.name) in names]:
            folder = ExperimentFolder(out / name)
            inventories = {name: Inventory(folder, index_for_reading(folder))}
            yield from analyse_cases(cases, inventories, progress, _TOPICS)


def _forecast(short: Sequence[_Standing], workers: int | None, progress: bool) -> str:
    """Return a sentence on what it will cost for some cases to reach their goal."""
    goal = short[0].goal
    costs = pilot_costs((each.result.case.simulation for each in short), progress)
    count = seconds = disk = 0.0
    for each in short:
        more = min(each.forecast_count, goal.ceiling) - each.result.replicates
        cost = costs[each.result.case.simulation]
        count, seconds, disk = count + more, seconds + more * cost.seconds, disk + more * cost.disk
    rounded = float(f"{count:.2g}")
    capped = sum(each.forecast_count > goal.ceiling for each in short)
    return (
        f"±{_percent(goal.precision)} will take about {rounded:,.0f} more replicates: "
        f"{duration_text(seconds / (workers or allowed_cpus()))} and {size_text(disk)} of disk. "
        f"The ceiling is {goal.ceiling:,} replicates of a case"
        + (f", at which {count_text(capped, 'case')} will probably stop short" if capped else "")
    )


def _log_outcome(standing: _Standing) -> None:
    result = standing.result
    if standing.speed is None:
        reason = result.omitted[speed.SPEED_LIMIT]
        remedy = reason.remedy or result.scales.larger_run()
        log.warning("%s has no speed to refine, as %s; %s", standing.name, reason.cause, remedy)
    elif standing.shortfall <= 1:
        log.info("%s", standing)
    else:
        log.warning(
            "%s; that is the ceiling. Raise %s or, for less work, %s",
            standing,
            option_name("max_replicates"),
            result.scales.larger_run(),
        )
