"""The report's opening picture: a case's process, in a box small enough to be quick and clear."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment, read_experiment
from slfvrun.config.tree import from_python
from slfvrun.engine.choice import cost_of, engine_for
from slfvrun.errors import InputError
from slfvrun.model.process import Model
from slfvrun.pictures.snapshots import SnapshotRequest, snapshot_figure
from slfvrun.reporting.figures import FigureSpec

_EVENTS_ACROSS = (50, 25, 12)  # domain sizes, in event widths, tried until a run is quick
_MOST_SECONDS = 0.25  # for one replicate; its picture takes about four times as long
_HEIGHT_TO_WIDTH = 0.7
_DEPTH = 20  # of a box in three dimensions, in mean depths of an event
_SHARE_CROSSED = 0.75  # how much of the domain the front has crossed
_PIXELS = 640
_MOST_LINEAGES = 40
_SCALE = 0.7  # the picture's size, relative to that of a snapshot
_WHAT_IS_SHOWN = {1: ", against time", 2: "", 3: ", in the slice z = 0"}  # by dimension


def opening_picture(case: Case, seed: int) -> FigureSpec | None:
    """Return the picture of a case's process, or None if no small version of it can be run."""
    experiment = next(_small_versions(case, seed), None)
    if experiment is None:
        return None
    simulation = experiment.cases[0].simulation
    model = simulation.model
    time = _SHARE_CROSSED * engine_for(simulation).crossing_time(simulation)
    time = float(f"{min(time, case.simulation.stop_time):.2g}")
    request = SnapshotRequest(
        experiment=experiment,
        time=str(time),
        lineages=bool(case.simulation.record.ancestry_samples),
        most_pixels=_PIXELS,
    )
    caption = f"A fresh run of {case.name} up to t = {time:,g}"
    if model.domain != case.simulation.model.domain and model.domain.is_bounded:
        caption += f", in a smaller box of {model.box.sides_text}"
    caption += _WHAT_IS_SHOWN[model.dimension]
    caption += ". Colours are genetic types." if simulation.record.types else ". Blue is occupied."
    if request.lineages:
        caption += " Black lines are lineages."
    return FigureSpec(
        name="process",
        title="The process",
        caption=caption,
        draw=partial(_draw, request),
        optional=True,
    )


def _draw(request: SnapshotRequest) -> Figure:
    figure, _ = snapshot_figure(request)
    figure.set_size_inches(*(_SCALE * figure.get_size_inches()))
    return figure


def _small_versions(case: Case, seed: int) -> Iterator[Experiment]:
    """Yield the experiments, largest first, that show a case's process and are quick to run."""
    model = case.simulation.model
    record = case.simulation.record
    config: dict[str, Any] = {
        "seed": seed,
        "replicates": 1,
        "dimension": model.dimension,
        "rule": model.rule,
        "start": case.config.get("start", "half_plane"),
        "intensity": float(model.intensity),
        "shapes": case.config["shapes"],
        "record": {"types": record.types},
    }
    if record.ancestry_samples:
        config["record"]["ancestry"] = {"samples": min(record.ancestry_samples, _MOST_LINEAGES)}
    smaller_domain = _SMALLER_DOMAIN[model.start.front_shape]
    event_side = math.sqrt(math.prod(model.event_size))
    for events in _EVENTS_ACROSS:
        across = Fraction(f"{events * event_side:.2g}")
        config["domain"] = case.config["domain"] | smaller_domain(model, across)
        try:
            experiment = read_experiment(case.name, from_python(config, case.name))
        except InputError:
            continue
        if cost_of(experiment.cases[0].simulation).seconds <= _MOST_SECONDS:
            yield experiment


def _smaller_plane(model: Model, across: Fraction) -> dict[str, str]:
    return {"radius": str(min(model.domain.length, model.start.radius + across / 2))}


def _smaller_box(model: Model, across: Fraction) -> dict[str, str]:
    box = model.box
    height = Fraction(f"{_HEIGHT_TO_WIDTH * across:.2g}")
    sides = {
        "width": min(box.width, _round_up(across, box.step)),
        "height": min(box.height, _round_up(height, 2 * box.step)),
        "depth": min(box.depth, Fraction(f"{_DEPTH * model.law.moment(depth_power=1):.2g}")),
    }
    return {key: str(side) for key, side in sides.items() if side}


# The keys of `domain` that make a model's picture no more than a given length across.
_SMALLER_DOMAIN = {"flat": _smaller_box, "radial": _smaller_plane}


def _round_up(length: Fraction, step: Fraction) -> Fraction:
    return math.ceil(length / step) * step if step else length
