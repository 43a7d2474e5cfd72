"""Making a snapshot: checking what the user asks for, simulating the replicate, and drawing it."""

import contextlib
import logging
import math
import secrets
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from slfvrun.config.experiment import Experiment
from slfvrun.engine.choice import engine_for
from slfvrun.engine.common.protocol import FrameSource, PixelCentres
from slfvrun.engine.memory import BASE_MEMORY, picture_memory
from slfvrun.errors import InputError, for_caller, note_level, option_name
from slfvrun.keys.tree import Node
from slfvrun.keys.values import non_negative
from slfvrun.machine import allowed_memory
from slfvrun.model.heredity import Heredity
from slfvrun.model.observers.ancestry import Ancestry
from slfvrun.model.simulation import Simulation
from slfvrun.model.size import full_time, rough_size
from slfvrun.model.stops import AtTime
from slfvrun.pictures.renderer import FrameRenderer
from slfvrun.pictures.views import (
    MOST_PIXELS,
    choose_viewport,
    front_map_grid,
    pixel_grid,
    read_zoom,
)
from slfvrun.plotting.style import figure_bytes, figure_style
from slfvrun.run.compiling import help_with_compiling
from slfvrun.store.atomic import write_atomically
from slfvrun.store.layout import check_output_folder
from slfvrun.store.outputs import check_outputs
from slfvrun.text import size_text

_FILE_FORMATS = ("png", "pdf", "svg", "gif")
_MOST_PIXELS_OF_A_GIF = 700  # along a side
_MOST_LINEAGES_BY_DEFAULT = 120
_MOST_CROSSING_TIMES = 100  # the latest time to draw, in units of the time to cross the box
_EVENTS_WORTH_A_NOTE = 4e6  # a picture of so many takes a few seconds

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class SnapshotRequest:
    """These are the arguments of `slfvrun.snapshot`, which say what to draw.

    `time` and `zoom` are as the user gave them, in numbers or in text, and are not yet checked.
    """

    experiment: Experiment
    case: str | None = None
    replicate: int = 0
    time: float | str | None = None
    zoom: float | Sequence[float] | str | None = None
    front: bool = False
    types: bool = False
    lineages: bool = False
    most_pixels: int = MOST_PIXELS  # along a side


def snapshot_figure(request: SnapshotRequest) -> tuple[Figure, float]:
    """Return the figure and the time that it shows. Make and save it inside `figure_style`."""
    with _prepared(request) as (source, renderer, time):
        (figure,) = renderer.figures(source, [time])
    return figure, time


def write_snapshot(request: SnapshotRequest, out: Path, frame_count: int) -> float:
    """Write a picture, or an animation if `out` is a GIF, and return the last time shown."""
    file_format = out.suffix[1:].lower()
    if file_format not in _FILE_FORMATS or out.is_dir():
        raise InputError(f"--out {out}: name a file that ends in .{', .'.join(_FILE_FORMATS)}")
    check_outputs([out])
    check_output_folder(out.parent)
    if file_format == "gif":
        request = replace(request, most_pixels=_MOST_PIXELS_OF_A_GIF)
        with _prepared(request) as (source, renderer, time):
            times = np.linspace(_animation_start(source, renderer.view, time), time, frame_count)
            content = renderer.gif(source, list(times))
    else:
        with figure_style():
            figure, time = snapshot_figure(request)
            content = figure_bytes(figure, file_format)
    write_atomically(out, content)
    return time


@contextlib.contextmanager
def _prepared(request: SnapshotRequest) -> Iterator[tuple[FrameSource, FrameRenderer, float]]:
    """Check a request. Yield the replicate, the renderer of its frames, and the time to show."""
    case = request.experiment.case(request.case)
    simulation = _with_requested_genetics(case.simulation, request)
    model = simulation.model
    if request.front and model.space.front_shape != "flat":
        raise InputError(
            f"{option_name('front')}: only a half-plane's front is corrected for overhangs; "
            "leave it out"
        )
    zoom = read_zoom(request.zoom, model)
    asked_time = _read_time(request.time, simulation)
    stop = simulation.stop if asked_time is None else AtTime(asked_time)
    _check_memory(replace(simulation, stop=stop))
    if asked_time is None:
        _warn_if_slow(case.simulation)

    # The random stream is the unchanged case's, so asking for types or lineages keeps the growth.
    stream = case.simulation.stream(_choose_seed(request.experiment), request.replicate)
    source = engine_for(simulation).frame_source(simulation, stream)
    with help_with_compiling(simulation):
        time = source.end_time() if asked_time is None else float(asked_time)
        viewport = choose_viewport(zoom, model, source, time)
        view = pixel_grid(model, viewport, request.most_pixels)
        if request.front and model.dimension == 3:
            view = replace(view, front_map=front_map_grid(model.box, viewport))
        renderer = FrameRenderer(
            model=model,
            view=view,
            shows_types=simulation.heredity.has_types,
            shows_front=request.front,
        )
        yield source, renderer, time


def _with_requested_genetics(simulation: Simulation, request: SnapshotRequest) -> Simulation:
    """Return the simulation, changed to follow the types and lineages that are to be drawn."""
    if (request.types or request.lineages) and simulation.model.dimension != 2:
        raise InputError(
            f"{option_name('types' if request.types else 'lineages')}: types and ancestry are "
            "offered only in two dimensions; leave it out"
        )
    observers: tuple[Ancestry, ...] = ()
    if request.lineages:
        line_count = simulation.front.lines.count
        stride = math.ceil(line_count / _MOST_LINEAGES_BY_DEFAULT)
        observers = (simulation.observer(Ancestry) or Ancestry(line_count // stride),)
    heredity = Heredity(simulation.heredity.has_types or request.types)
    return replace(simulation, heredity=heredity, observers=observers)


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
            f"this picture needs about {size_text(needed)} of memory, and this machine allows "
            f"{size_text(allowed_memory())}; shrink the domain, "
            f"or give an earlier {option_name('time')}"
        )


def _warn_if_slow(simulation: Simulation) -> None:
    """Say that a picture of a whole run will take a while, unless it is quick."""
    if (events := rough_size(simulation).events) > _EVENTS_WORTH_A_NOTE:
        note = "simulating about %.0f million events; an earlier %s would be quicker"
        log.log(note_level(), note, events / 1e6, option_name("time"))


def _choose_seed(experiment: Experiment) -> int:
    """Return the experiment's seed. If it has none, choose one at random and tell the user."""
    if experiment.seed is not None:
        return experiment.seed
    seed = secrets.randbits(63)
    setting = for_caller(
        command=f"--set seed={seed}",
        python=f'{{"seed": {seed}}} to the overrides of load_config',
    )
    log.log(note_level(), "drew seed %d; add %s to get the same picture again", seed, setting)
    return seed


def _animation_start(source: FrameSource, view: PixelCentres, end: float) -> float:
    """Return a time just before the front enters the view, so that few frames are empty."""
    if view.x[0] <= 0:
        return 0.0
    times = np.linspace(0, end, 201)
    is_empty = source.fronts(view.y, times).max(axis=1) < view.x[0]
    last_empty = int(is_empty.sum()) - 1
    return float(times[np.clip(last_empty, 0, len(times) - 2)])
