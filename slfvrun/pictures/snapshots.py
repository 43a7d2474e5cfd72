"""Making a snapshot: checking what the user asks for, simulating the replicate, and drawing it."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from slfvrun.config.experiment import Experiment
from slfvrun.engine.common.protocol import FrameSource, PixelCentres
from slfvrun.errors import InputError, option_name
from slfvrun.model.heredity import Heredity
from slfvrun.model.observers.ancestry import Ancestry
from slfvrun.model.simulation import Simulation
from slfvrun.pictures.renderer import FrameRenderer
from slfvrun.pictures.views import (
    MOST_PIXELS,
    choose_viewport,
    front_map_grid,
    pixel_grid,
    read_zoom,
)
from slfvrun.plotting.style import figure_bytes, figure_style
from slfvrun.run.fresh_replicate import fresh_replicate
from slfvrun.store.atomic import write_atomically
from slfvrun.store.layout import check_output_folder
from slfvrun.store.outputs import check_outputs

_FILE_FORMATS = ("png", "pdf", "svg", "gif")
_MOST_PIXELS_OF_A_GIF = 700  # along a side
_MOST_LINEAGES_BY_DEFAULT = 120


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
    alleles: bool = False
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
    chosen = fresh_replicate(request.experiment, case, request.replicate, request.time, simulation)
    with chosen as (source, time):
        viewport = choose_viewport(zoom, model, source, time)
        view = pixel_grid(model, viewport, request.most_pixels)
        view = replace(view, shows_alleles=request.alleles)
        if request.front and model.dimension == 3:
            view = replace(view, front_map=front_map_grid(model.box, viewport))
        renderer = FrameRenderer(
            model=model,
            view=view,
            shows_types=simulation.heredity.has_types,
            shows_front=request.front,
            sites=simulation.sites,
        )
        yield source, renderer, time


def _with_requested_genetics(simulation: Simulation, request: SnapshotRequest) -> Simulation:
    """Return the simulation, changed to follow the types and lineages that are to be drawn."""
    if (request.types or request.lineages) and simulation.model.dimension != 2:
        raise InputError(
            f"{option_name('types' if request.types else 'lineages')}: types and ancestry are "
            "offered only in two dimensions; leave it out"
        )
    if request.alleles and not simulation.model.selection.alleles:
        raise InputError(
            f"{option_name('alleles')}: this case has no alleles; leave it out, or add, for "
            "example, `alleles: {wild: {fitness: 1}, fit: {fitness: 1.2, share: 0.05}}`"
        )
    if request.alleles and request.types:
        raise InputError(
            f"{option_name('alleles')} and {option_name('types')} both choose the colours; keep one"
        )
    observers = simulation.unwatched().observers
    if request.lineages:
        line_count = simulation.front.lines.count
        stride = math.ceil(line_count / _MOST_LINEAGES_BY_DEFAULT)
        observers += (simulation.observer(Ancestry) or Ancestry(line_count // stride),)
    heredity = Heredity(request.types or (simulation.heredity.has_types and not request.alleles))
    return replace(simulation, heredity=heredity, observers=observers)


def _animation_start(source: FrameSource, view: PixelCentres, end: float) -> float:
    """Return a time just before the front enters the view, so that few frames are empty."""
    if view.x[0] <= 0:
        return 0.0
    times = np.linspace(0, end, 201)
    is_empty = source.fronts(view.y, times).max(axis=1) < view.x[0]
    last_empty = int(is_empty.sum()) - 1
    return float(times[np.clip(last_empty, 0, len(times) - 2)])
