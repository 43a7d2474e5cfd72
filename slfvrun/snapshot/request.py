"""`snapshot`: choose a replicate, a view and times, then film and draw them."""

import logging
import math
import re
import secrets
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np

from slfvrun.config.experiment import Experiment
from slfvrun.config.tree import Node
from slfvrun.config.values import non_negative, number, positive
from slfvrun.engine.frame import View
from slfvrun.engine.lattice import film
from slfvrun.engine.lattice.cost import rough_duration
from slfvrun.errors import InputError
from slfvrun.model.domain import Domain
from slfvrun.run.local import check_memory
from slfvrun.snapshot.picture import animation, picture
from slfvrun.store.atomic import publish
from slfvrun.store.layout import check_can_hold

_KINDS = ("png", "pdf", "svg", "gif")
_MOST_PIXELS = 2000  # along a side

Box = tuple[Fraction, Fraction, Fraction, Fraction]  # left, right, bottom, top

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    experiment: Experiment
    out: Path
    case: str | None
    replicate: int
    time: str | None
    zoom: str | None
    front: bool
    frames: int


def snapshot(request: Request) -> float:
    """Write the picture, and return the time that it shows."""
    case, kind = request.experiment.case(request.case), request.out.suffix[1:].lower()
    simulation, domain = case.simulation, case.simulation.model.domain
    if kind not in _KINDS or request.out.is_dir():
        raise InputError(f"--out {request.out}: name a file that ends in .{', .'.join(_KINDS)}")
    check_can_hold(request.out.parent)
    check_memory(case)
    zoom = _zoom(request.zoom, domain)
    time = None if request.time is None else float(non_negative(Node(request.time, "--time")))
    if (time or 0) > 100 * (crossing := rough_duration(simulation.model, "barrier")):
        raise InputError(
            f"--time: the box is full by about t = {crossing:.3g}; give an earlier time"
        )
    if (seed := request.experiment.seed) is None:
        log.info(
            "drew seed %d; add --set seed=%d to draw this again", seed := secrets.randbits(63), seed
        )

    stream = simulation.stream(seed, request.replicate)
    end = film.end_time(simulation, stream) if time is None else time
    times = np.linspace(0, end, 201)

    def reach(rows: range) -> np.ndarray:
        """The fronts of some rows, at each of the times."""
        return np.array(
            [each.front for each in film.frames(simulation, stream, View(range(1), rows), times)]
        )

    if isinstance(zoom, Fraction):
        rows = _view(domain, (Fraction(0), Fraction(0), -zoom / 2, zoom / 2)).rows
        middle = (int(np.median(reach(rows)[-1])) - domain.origin) * domain.step
        zoom = middle - zoom * 3 / 5, middle + zoom * 2 / 5, -zoom / 2, zoom / 2
    view, types = _view(domain, zoom), simulation.record.types
    if kind == "gif":
        # Start just before the front enters the view.
        waiting = (
            np.sum(reach(view.rows).max(axis=1) < view.columns.start) if view.columns.start else 0
        )
        times = np.linspace(times[min(max(waiting - 1, 0), len(times) - 2)], end, request.frames)
        content = animation(
            domain, view, film.frames(simulation, stream, view, times), types, request.front
        )
    else:
        (frame,) = film.frames(simulation, stream, view, [end])
        content = picture(domain, view, frame, types, request.front, kind)
    publish(request.out, content)
    return end


def _zoom(typed: str | None, domain: Domain) -> Box | Fraction | None:
    if typed is None:
        return None
    if ":" not in typed:
        return positive(Node(typed, "--zoom"))
    if not (match := re.fullmatch(r"([^:,]+):([^:,]+),([^:,]+):([^:,]+)", typed)):
        raise InputError(f"--zoom {typed}: expected X0:X1,Y0:Y1, such as 10:14,-2:2, or one length")
    left, right, bottom, top = (number(Node(each.strip(), "--zoom")) for each in match.groups())
    view = _view(domain, (left, right, bottom, top))
    if len(view.columns) < 2 or len(view.rows) < 2:
        raise InputError(
            f"--zoom {typed}: that box holds none of the grid; give rising ranges within it"
        )
    return left, right, bottom, top


def _view(domain: Domain, box: Box | None) -> View:
    columns, rows = range(domain.columns), range(domain.rows)
    if box:
        left, right, bottom, top = map(domain.sites, box)
        columns = columns[max(domain.origin + left, 0) : max(domain.origin + right + 1, 0)]
        rows = rows[max(domain.axis + bottom, 0) : max(domain.axis + top + 1, 0)]
    stride = max(math.ceil(max(len(columns), len(rows)) / _MOST_PIXELS), 1)
    return View(columns[::stride], rows[::stride])
