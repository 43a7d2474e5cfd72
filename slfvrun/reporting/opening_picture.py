"""The report's opening picture: a case's process, in a box small enough to be quick and clear."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from slfvrun.analysis.directions import event_size
from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment, read_experiment
from slfvrun.config.tree import from_plain
from slfvrun.engine.choice import cost_of, engine_for
from slfvrun.errors import InputError
from slfvrun.model.process import Model
from slfvrun.pictures.request import Request, snapshot_figure
from slfvrun.reporting.plates import Plate

_EVENTS_ACROSS = (50, 25, 12)  # to try, until a run is quick enough
_MOST_SECONDS = 0.25  # of a replicate; its picture takes about four times as long
_HEIGHT_OVER_WIDTH = 0.7
_SHARE_CROSSED = 0.75
_PIXELS = 640
_SAMPLES = 40
_SCALE = 0.7  # of a snapshot's size


def portrait(case: Case, seed: int) -> Plate | None:
    """None if no small version of the case can be run."""
    experiment = next(_small_versions(case, seed), None)
    if experiment is None:
        return None
    simulation = experiment.cases[0].simulation
    model = simulation.model
    time = _SHARE_CROSSED * engine_for(simulation).crossing_time(simulation)
    time = float(f"{min(time, case.simulation.stop_time):.2g}")
    request = Request(
        experiment=experiment,
        time=str(time),
        lineages=bool(case.simulation.record.ancestry_samples),
        most_pixels=_PIXELS,
    )
    caption = f"A fresh run of {case.name} up to t = {time:,g}"
    if model.domain != case.simulation.model.domain and not model.radial:
        caption += f", in a smaller box of {float(model.box.width):g} × {float(model.box.height):g}"
    caption += ". Colours are genetic types." if simulation.record.types else ". Blue is occupied."
    if request.lineages:
        caption += " Black lines are lineages."
    return Plate(
        name="process",
        heading="",
        title="The process",
        caption=caption,
        draw=partial(_draw, request),
        optional=True,
    )


def _draw(request: Request) -> Figure:
    figure, _ = snapshot_figure(request)
    figure.set_size_inches(*(_SCALE * figure.get_size_inches()))
    return figure


def _small_versions(case: Case, seed: int) -> Iterator[Experiment]:
    model = case.simulation.model
    record = case.simulation.record
    config: dict[str, Any] = {
        "seed": seed,
        "replicates": 1,
        "start": case.config.get("start", "half_plane"),
        "intensity": float(model.intensity),
        "shapes": case.config["shapes"],
        "record": {"types": record.types},
    }
    if record.ancestry_samples:
        config["record"]["ancestry"] = {"samples": min(record.ancestry_samples, _SAMPLES)}
    for events in _EVENTS_ACROSS:
        config["domain"] = case.config["domain"] | _smaller_lengths(model, events)
        try:
            experiment = read_experiment(case.name, from_plain(config, case.name))
        except InputError:
            continue
        if cost_of(experiment.cases[0].simulation).seconds <= _MOST_SECONDS:
            yield experiment


def _smaller_lengths(model: Model, events: int) -> dict[str, str]:
    side = math.sqrt(math.prod(event_size(model.law)))
    across = Fraction(f"{events * side:.2g}")
    if model.radial:
        return {"radius": str(min(model.plane.radius, model.start.radius + across / 2))}
    box = model.box
    height = Fraction(f"{_HEIGHT_OVER_WIDTH * across:.2g}")
    return {
        "width": str(min(box.width, _rounded_up(across, box.step))),
        "height": str(min(box.height, _rounded_up(height, 2 * box.step))),
    }


def _rounded_up(length: Fraction, step: Fraction) -> Fraction:
    return math.ceil(length / step) * step if step else length
