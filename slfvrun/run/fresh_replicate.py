"""The replicate that `snapshot` draws and `grow` returns, which is simulated for the purpose."""

import contextlib
import logging
import secrets
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment
from slfvrun.engine.choice import engine_for
from slfvrun.engine.common.protocol import FrameSource
from slfvrun.engine.memory import BASE_MEMORY, picture_memory
from slfvrun.errors import InputError, for_caller, note_level, option_name
from slfvrun.keys.tree import Node
from slfvrun.keys.values import non_negative
from slfvrun.machine import allowed_memory
from slfvrun.model.simulation import Simulation
from slfvrun.model.size import full_time, rough_size
from slfvrun.model.stops import AtTime
from slfvrun.run.compiling import help_with_compiling
from slfvrun.text import size_text

_MOST_CROSSING_TIMES = 100  # the latest time to draw, in units of the time to cross the box
_EVENTS_WORTH_A_NOTE = 4e6  # a picture of so many takes a few seconds

log = logging.getLogger(__name__)


@contextlib.contextmanager
def fresh_replicate(
    experiment: Experiment, case: Case, index: int, time: float | str | None, simulation: Simulation
) -> Iterator[tuple[FrameSource, float]]:
    """Yield a replicate and the time to show. `simulation` is the case's, with what to follow."""
    asked_time = _read_time(time, simulation)
    stop = simulation.stop if asked_time is None else AtTime(asked_time)
    _check_memory(replace(simulation, stop=stop))
    if asked_time is None:
        _warn_if_slow(case.simulation)
    # The random stream is the unchanged case's, so asking for types or lineages keeps the growth.
    stream = case.simulation.stream(choose_seed(experiment), index)
    source = engine_for(simulation).frame_source(simulation, stream)
    with help_with_compiling(simulation):
        yield source, source.end_time() if asked_time is None else float(asked_time)


def _read_time(value: float | str | None, simulation: Simulation) -> Fraction | None:
    """Check the time that a user asks for. None stands for the end of the run."""
    if value is None:
        return None
    time = non_negative(Node(str(value), option_name("time")))
    full = full_time(simulation.model)
    if time > _MOST_CROSSING_TIMES * full:
        raise InputError(
            f"{option_name('time')}: the box is full by about t = {full:.3g}; give an earlier time"
        )
    return time


def _check_memory(simulation: Simulation) -> None:
    needed = BASE_MEMORY + picture_memory(simulation)
    if needed - BASE_MEMORY > allowed_memory():  # leave out Python and its libraries
        raise InputError(
            f"this needs about {size_text(needed)} of memory, and this machine allows "
            f"{size_text(allowed_memory())}; shrink the domain, "
            f"or give an earlier {option_name('time')}"
        )


def _warn_if_slow(simulation: Simulation) -> None:
    """Say that a picture of a whole run will take a while, unless it is quick."""
    if (events := rough_size(simulation).events) > _EVENTS_WORTH_A_NOTE:
        note = "simulating about %.0f million events; an earlier %s would be quicker"
        log.log(note_level(), note, events / 1e6, option_name("time"))


def choose_seed(experiment: Experiment) -> int:
    """Return the experiment's seed. If it has none, choose one at random and tell the user."""
    if experiment.seed is not None:
        return experiment.seed
    seed = secrets.randbits(63)
    setting = for_caller(
        command=f"--set seed={seed}",
        python=f'{{"seed": {seed}}} to the overrides of load_config',
    )
    log.log(note_level(), "drew seed %d; add %s to get the same growth again", seed, setting)
    return seed
