"""The report's opening picture: a case's process, in a domain small enough to be quick and clear.

The time and the frame are read off the run itself, as one huge event can outrun any mean speed.
"""

import contextlib
import math
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment, read_experiment
from slfvrun.engine.choice import engine_for
from slfvrun.engine.common.protocol import EMPTY, FrameSource, PixelCentres
from slfvrun.errors import InputError, SlfvError
from slfvrun.keys.tree import from_python
from slfvrun.model.observers.ancestry import Ancestry
from slfvrun.model.process import Model
from slfvrun.model.size import rough_size
from slfvrun.pictures.snapshots import SnapshotRequest, snapshot_figure
from slfvrun.pictures.views import choose_viewport, pixel_grid
from slfvrun.reporting.figures import FigureSpec

_EVENTS_ACROSS = (50, 25, 12, 6, 3, 1)  # domain sizes, in event sides, tried until a run is quick
_QUICK_EVENTS = 5e5  # a picture of so many takes about a second
_MOST_EVENTS = 1e7
_MOST_EVENTS_OF_A_WHOLE_CASE = 1e6
_LEAST_RADIUS = 8  # in event sides, or the first event would often fill the picture
_HEIGHT_TO_WIDTH = 0.7
_MOST_ELONGATION = 4  # of the frame around a colony
_DEPTH = 20  # of a box in three dimensions, in mean depths of an event
_SHARE_CROSSED = 0.8  # how much of a box the front has crossed
_RUNS = 6  # the most that are tried, for one that does not cross the domain in a leap
_LEAST_TIME = 4  # that such a run takes, in units of t₀
_PIXELS = 640
_MOST_LINEAGES = 40
_SCALE = 0.7  # the picture's size, relative to that of a snapshot
_LABEL_ROOM = 0.25  # inches that are added on the left, as the labels do not shrink with it
_WHAT_IS_SHOWN = {1: ", against time", 2: "", 3: ", in the slice z = 0"}  # by dimension


class _Shot(NamedTuple):
    """A moment of a run, and the rectangle to show of it."""

    time: float
    zoom: tuple[float, ...]  # left, right, bottom and top
    share: float  # of the domain, that the front has crossed


def opening_picture(case: Case, seed: int) -> FigureSpec | None:
    """Return the picture of a case's process, or None if no small version of it can be run."""
    experiment = _small_version(case, seed)
    if experiment is None:
        return None
    model, has_types = experiment.cases[0].simulation.model, case.simulation.heredity.has_types
    caption = f"A fresh run of {case.name}"
    if model.space.description != case.simulation.model.space.description:
        caption += f", in a smaller box of {model.box.sides_text}"
    if model.start != case.simulation.model.start:
        caption += f", from {model.start.name_in(model.dimension)}"
    caption += _WHAT_IS_SHOWN[model.dimension]
    colours = "alleles" if model.selection.alleles else "genetic types" if has_types else ""
    caption += f". Colours are {colours}." if colours else ". Blue is occupied."
    if not model.habitat.is_uniform:
        caption += " Brown is poor habitat, and any obstacles are dark grey."
    if case.simulation.observer(Ancestry):
        caption += " Black lines are lineages."
    return FigureSpec(
        name="process",
        title="The process",
        caption=caption,
        draw=partial(_draw, experiment, seed),
        optional=True,
    )


def _draw(experiment: Experiment, seed: int) -> Figure:
    simulation = experiment.cases[0].simulation
    is_uniform = simulation.model.habitat.is_uniform
    choose_shot = _SHOTS[simulation.model.space.front_shape] if is_uniform else _shot_in_a_habitat
    shots = []
    for index in range(_RUNS):
        source = engine_for(simulation).frame_source(simulation, simulation.stream(seed, index))
        shots.append(shot := choose_shot(simulation.model, source))
        is_gradual = shot.share > 1 / 2 and shot.time * simulation.model.growth_rate > _LEAST_TIME
        if is_gradual or not is_uniform:
            break
    best = max(shots, key=lambda shot: (min(shot.share, 1 / 2), shot.time))
    request = SnapshotRequest(
        experiment=experiment,
        replicate=shots.index(best),
        time=best.time,
        zoom=best.zoom,
        alleles=bool(simulation.model.selection.alleles),
        lineages=bool(simulation.observer(Ancestry)),
        most_pixels=_PIXELS,
    )
    figure, _ = snapshot_figure(request)
    width, height = _SCALE * figure.get_size_inches()
    figure.set_size_inches(width + _LABEL_ROOM, height)
    place, share = figure.axes[0].get_position(), width / (width + _LABEL_ROOM)
    figure.axes[0].set_position(
        (1 - share * (1 - place.x0), place.y0, share * place.width, place.height)
    )
    if not is_uniform:  # the scale of qualities would have no room for its labels
        figure.axes[1].remove()
    return figure


def _shot_of_a_colony(model: Model, source: FrameSource) -> _Shot:
    """Return the colony just before it meets the barrier, or just after if it has not yet grown."""
    end, start = source.end_time(), float(model.start.radius)
    time = _round_down(end, model)
    extent = source.extent(time)
    share = (extent - start) / (float(model.space.barrier) - start)
    if not share:
        time, extent = end, source.extent(end)
    half = 1.05 * extent
    if model.dimension == 1:
        return _Shot(time, (-half, half, 0, time), share)
    points = np.linspace(-half, half, 201)
    (frame,) = source.frames(PixelCentres(points, points), [time])
    occupied = np.argwhere(frame.pixels != EMPTY)[:, ::-1]
    if not len(occupied):  # in three dimensions, the slice may miss it
        return _Shot(time, (-half, half, -half, half), 0)
    low, high = points[occupied.min(axis=0)], points[occupied.max(axis=0)]
    halves = 0.55 * np.maximum(high - low, max(high - low) / _MOST_ELONGATION) + half / 100
    edges = np.column_stack([(low + high) / 2 - halves, (low + high) / 2 + halves])
    return _Shot(time, tuple(edges.ravel().tolist()), share)


def _shot_of_a_front(model: Model, source: FrameSource) -> _Shot:
    """Return the box when most of the front is still clear of its far end."""
    box, end = model.box, source.end_time()
    width, half_height = float(box.width), float(min(box.height, box.width)) / 2
    times = np.unique([_round_down(time, model) for time in end * np.geomspace(1e-4, 1, 200)])
    fronts = source.fronts(np.linspace(-0.9, 0.9, 21 if half_height else 1) * half_height, times)
    is_clear = np.quantile(fronts, 0.9, axis=1) <= _SHARE_CROSSED * width
    last = max(int(is_clear.sum()) - 1, 0)
    time, share = float(times[last]), float(np.median(fronts[last])) / width
    rows = (-half_height, half_height) if model.dimension > 1 else (0, time)
    return _Shot(time, (-width / 10, width, *rows), share)


def _shot_in_a_habitat(model: Model, source: FrameSource) -> _Shot:
    """Return the whole habitat, when the growth has covered most of what it ever will."""
    end = source.end_time()
    viewport = choose_viewport(None, model, source, end)
    times = np.unique([_round_down(time, model) for time in end * np.geomspace(1e-2, 1, 40)])
    frames = source.frames(pixel_grid(model, viewport, 50), times)
    areas = np.array([np.count_nonzero(frame.pixels != EMPTY) for frame in frames])
    time = times[np.argmax(areas >= _SHARE_CROSSED**2 * areas[-1])]
    return _Shot(float(time), tuple(map(float, viewport)), _SHARE_CROSSED)


_SHOTS = {"flat": _shot_of_a_front, "radial": _shot_of_a_colony}


def _round_down(time: float, model: Model) -> float:
    """Return a round time a little earlier: by up to a tenth of it, and by no more than t₀."""
    unit = Fraction(10) ** math.floor(math.log10(min(time / 10, 1 / model.growth_rate)))
    return float(Fraction(time) // unit * unit)


def _small_version(case: Case, seed: int) -> Experiment | None:
    """Return the largest version of a case that is quick to run, or else the smallest, if any."""
    model, has_types = case.simulation.model, case.simulation.heredity.has_types
    if not model.habitat.is_uniform:  # a part of it would be another habitat
        return _whole_version(case, seed)
    config: dict[str, Any] = {
        "seed": seed,
        "replicates": 1,
        "dimension": model.dimension,
        "rule": model.rule.name,
        "intensity": float(model.intensity),
        "shapes": case.config["shapes"],
        "record": {"types": has_types, "front_times": {"first": 1 / model.growth_rate}},
    }
    config |= {key: case.config.get(key) for key in ("alleles", "mutations", "selection")}
    if ancestry := case.simulation.observer(Ancestry):
        config["record"]["ancestry"] = {
            "samples": min(ancestry.samples or _MOST_LINEAGES, _MOST_LINEAGES)
        }
    smaller_domain = _SMALLER_DOMAIN[model.space.front_shape]
    smallest = None
    for count in _EVENTS_ACROSS:
        config |= smaller_domain(model, count)
        config["domain"] = case.config["domain"] | config["domain"]
        try:
            experiment = read_experiment(case.name, from_python(config, case.name))
        except InputError:
            continue
        events = rough_size(experiment.cases[0].simulation).events
        if events <= _QUICK_EVENTS:
            return experiment
        if events <= _MOST_EVENTS:
            smallest = experiment
    return smallest or _whole_version(case, seed)  # its founders' regions may miss a smaller box


def _whole_version(case: Case, seed: int) -> Experiment | None:
    """Return a case as it is, unless it is too large."""
    with contextlib.suppress(SlfvError):  # its map may have been lost
        if rough_size(case.simulation).events <= _MOST_EVENTS_OF_A_WHOLE_CASE:
            return Experiment(case.name, seed, (case,))
    return None


def _smaller_plane(model: Model, count: int) -> dict[str, Any]:
    side = Fraction(f"{max(model.event_size):.2g}")
    start = model.start.radius
    if model.prompt_radius > start:  # so that there is no long wait for growth to begin
        start = Fraction(f"{model.prompt_radius:.2g}")
    start = min(start, 2 * count * side)
    travel = max(model.space.length - model.start.radius, _LEAST_RADIUS * side)
    radius = start + min(travel, count * side / 2)
    return {"start": {model.start.radius_key.name: str(start)}, "domain": {"radius": str(radius)}}


def _smaller_box(model: Model, count: int) -> dict[str, Any]:
    across = Fraction(f"{count * math.sqrt(math.prod(model.event_size)):.2g}")
    box, (_, tallest, deepest) = model.box, model.law.largest
    height = Fraction(f"{_HEIGHT_TO_WIDTH * across:.2g}")
    depth = Fraction(f"{_DEPTH * model.law.moment(depth_power=1):.2g}")
    if box.periodic:  # no event may wrap onto itself
        height, depth = max(height, tallest * 11 / 10), max(depth, deepest * 11 / 10)
    sides = {
        "width": min(box.width, box.rounded_up(across)),
        "height": min(box.height, box.rounded_up(height, steps=2)),
        "depth": min(box.depth, depth),
        "margin": min(box.margin, box.rounded_up(max(model.largest_sides))),
    }
    return {"domain": {key: str(side) for key, side in sides.items() if side}}


# The keys of a config that make a model's picture about a given number of events across.
_SMALLER_DOMAIN = {"flat": _smaller_box, "radial": _smaller_plane}
