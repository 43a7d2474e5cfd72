"""Which part of the plane a picture shows."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from slfvrun.config.tree import Node
from slfvrun.config.values import number, positive
from slfvrun.engine.protocol import View
from slfvrun.errors import InputError, for_caller, option_name
from slfvrun.model.process import Model
from slfvrun.model.record import multiples


class Window(NamedTuple):
    left: Fraction
    right: Fraction
    bottom: Fraction
    top: Fraction


def read_zoom(typed: str | None, model: Model) -> Window | Fraction | None:
    """A window, or the side of a square on the front."""
    if typed is None:
        return None
    if ":" not in typed:
        return positive(Node(typed, option_name("zoom")))
    place = for_caller(command=f"--zoom {typed}", python=option_name("zoom"))
    if not (match := re.fullmatch(r"([^:,]+):([^:,]+),([^:,]+):([^:,]+)", typed)):
        box = for_caller(command="X0:X1,Y0:Y1, such as 10:14,-2:2", python="(x0, x1, y0, y1)")
        raise InputError(f"{place}: expected {box}, or one length")
    window = Window(*(number(Node(each.strip(), option_name("zoom"))) for each in match.groups()))
    view = view_of(model, window, most_pixels=10)
    if len(view.x) < 2 or len(view.y) < 2:
        raise InputError(
            f"{place}: that box holds none of the domain; give rising ranges within it"
        )
    return window


def whole_window(model: Model, extent: Callable[[], float]) -> Window:
    """`extent` gives how far from the origin a radial cluster reaches."""
    if model.radial:
        half = Fraction(1.04 * max(extent(), float(max(model.law.largest))))
        return Window(-half, half, -half, half)
    box = model.box
    return Window(-box.margin, box.barrier, -box.full_height / 2, box.full_height / 2)


def view_of(model: Model, window: Window, most_pixels: int) -> View:
    """The part of a window that lies in the domain, with at most so many pixels along a side."""
    left, right, bottom, top = window
    if not model.radial:
        whole = whole_window(model, extent=float)
        left, right = max(left, whole.left), min(right, whole.right)
        bottom, top = max(bottom, whole.bottom), min(top, whole.top)
    if left > right or bottom > top:
        return View(np.empty(0), np.empty(0))
    side = max(right - left, top - bottom)
    if not model.on_lattice:
        return View(
            _middles(left, right, side / most_pixels), _middles(bottom, top, side / most_pixels)
        )
    step, box = model.domain.step, model.box
    stride = max(math.ceil((side / step + 1) / most_pixels), 1)
    last_row = min(top // step, box.rows - 1 - box.axis_row)
    columns = np.arange(math.ceil(left / step), right // step + 1, stride)
    rows = np.arange(math.ceil(bottom / step), last_row + 1, stride)
    return View(multiples(columns, step), multiples(rows, step))


def _middles(low: Fraction, high: Fraction, pixel: Fraction) -> np.ndarray:
    count = max(round((high - low) / pixel), 2) if high > low else 1
    return float(low) + (np.arange(count) + 0.5) * float((high - low) / count)
