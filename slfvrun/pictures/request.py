"""`snapshot`: choose a replicate, a view and times, then film and draw them."""

import logging
import math
import secrets
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment
from slfvrun.config.tree import Node
from slfvrun.config.values import non_negative
from slfvrun.engine.choice import cost_of, engine_for
from slfvrun.engine.cost import BASE_MEMORY
from slfvrun.engine.protocol import Film, View
from slfvrun.errors import InputError, for_caller, note_level, option_name
from slfvrun.machine import allowed_memory
from slfvrun.model.simulation import Simulation
from slfvrun.pictures.picture import Style, animation, figure_of
from slfvrun.pictures.views import Window, read_zoom, view_of, whole_window
from slfvrun.plotting.style import encoded, house_style
from slfvrun.store.atomic import publish
from slfvrun.store.layout import check_can_hold
from slfvrun.text import duration_text, size_text

_KINDS = ("png", "pdf", "svg", "gif")
_MOST_PIXELS = 2000  # along a side
_MOST_PIXELS_OF_A_GIF = 700
_USUAL_LINEAGES = 120
_PICTURE_OVER_REPLICATE = 4  # in time, as a picture keeps every hole
_WORTH_SAYING = 3  # seconds

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Request:
    experiment: Experiment
    case: str | None = None
    replicate: int = 0
    time: str | None = None
    zoom: str | None = None
    front: bool = False
    types: bool = False  # or else, whatever the config records
    lineages: bool = False
    most_pixels: int = _MOST_PIXELS


@dataclass(frozen=True)
class _Shot:
    simulation: Simulation
    film: Film
    window: Window
    end: float
    style: Style


def snapshot_figure(request: Request) -> tuple[Figure, float]:
    """And the time that it shows. Call this, and save the figure, in `house_style`."""
    shot = _prepare(request)
    view = view_of(shot.simulation.model, shot.window, request.most_pixels)
    (frame,) = shot.film.frames(view, [shot.end])
    return figure_of(shot.simulation.model, view, frame, shot.style), shot.end


def warn_if_slow(request: Request) -> None:
    """Say how long a picture of a whole run will take, unless it is quick."""
    simulation = request.experiment.case(request.case).simulation
    seconds = _PICTURE_OVER_REPLICATE * cost_of(simulation).seconds
    if request.time is None and seconds > _WORTH_SAYING:
        note = f"simulating, for about {duration_text(seconds)}; {option_name('time')} stops sooner"
        log.log(note_level(), "%s", note)


def write_snapshot(request: Request, out: Path, frames: int) -> float:
    """Write the picture, and return the time that it shows."""
    kind = out.suffix[1:].lower()
    if kind not in _KINDS or out.is_dir():
        raise InputError(f"--out {out}: name a file that ends in .{', .'.join(_KINDS)}")
    check_can_hold(out.parent)
    if kind != "gif":
        with house_style():
            figure, end = snapshot_figure(request)
            publish(out, encoded(figure, kind))
        return end
    shot = _prepare(request)
    view = view_of(shot.simulation.model, shot.window, _MOST_PIXELS_OF_A_GIF)
    times = np.linspace(_just_before_entering(shot, view), shot.end, frames)
    publish(out, animation(shot.simulation.model, view, shot.film.frames(view, times), shot.style))
    return shot.end


def _prepare(request: Request) -> _Shot:
    case = request.experiment.case(request.case)
    simulation = _filmed(case, request)
    engine, model = engine_for(simulation), simulation.model
    if request.front and model.radial:
        raise InputError(
            f"{option_name('front')}: only a half-plane's front is corrected by rows; leave it out"
        )
    zoom = read_zoom(request.zoom, model)
    time = None if request.time is None else non_negative(Node(request.time, option_name("time")))
    crossing = engine.crossing_time(simulation)
    if time and time > 100 * crossing and not model.radial:
        raise InputError(
            f"{option_name('time')}: the box is full by about t = {crossing:.3g}; "
            "give an earlier time"
        )
    needed = engine.film_memory(replace(simulation, stop=time) if time else simulation)
    if needed - BASE_MEMORY > allowed_memory():
        raise InputError(
            f"this picture needs about {size_text(needed)} of memory, and this machine allows "
            f"{size_text(allowed_memory())}; shrink the domain, "
            f"or give an earlier {option_name('time')}"
        )
    seed = request.experiment.seed
    if seed is None:
        seed = secrets.randbits(63)
        setting = for_caller(
            command=f"--set seed={seed}",
            python=f'{{"seed": {seed}}} to the overrides of load_config',
        )
        log.log(note_level(), "drew seed %d; add %s to draw this again", seed, setting)
    # What is drawn of a replicate must not change which replicate it is.
    film = engine.film(simulation, case.simulation.stream(seed, request.replicate))
    end = film.end_time() if time is None else float(time)
    if zoom is None:
        window = whole_window(model, extent=lambda: film.extent(end))
    elif isinstance(zoom, Fraction):
        rows = view_of(model, Window(Fraction(0), Fraction(0), -zoom / 2, zoom / 2), 200).y
        middle = Fraction(np.median(np.maximum(film.fronts(rows, [end]), 0)))
        window = Window(middle - zoom * 3 / 5, middle + zoom * 2 / 5, -zoom / 2, zoom / 2)
    else:
        window = zoom
    style = Style(types=simulation.record.types, front=request.front)
    return _Shot(simulation, film, window, end, style)


def _filmed(case: Case, request: Request) -> Simulation:
    record = case.simulation.record
    samples = 0
    if request.lineages:
        count = record.front_lines.count
        samples = record.ancestry_samples or count // math.ceil(count / _USUAL_LINEAGES)
    record = replace(record, types=record.types or request.types, ancestry_samples=samples)
    return replace(case.simulation, record=record)


def _just_before_entering(shot: _Shot, view: View) -> float:
    """When an animation should start, so as not to show an empty view for long."""
    if view.x[0] <= 0:
        return 0.0
    times = np.linspace(0, shot.end, 201)
    waiting = int(np.sum(shot.film.fronts(view.y, times).max(axis=1) < view.x[0]))
    return float(times[min(max(waiting - 1, 0), len(times) - 2)])
