"""An event, as compiled code passes it around and as arrays store it."""

from typing import NamedTuple

import numpy as np
from numba import int64

from slfvrun.engine.compile.jit import inlined
from slfvrun.engine.plane.inputs.coordinates import Bounds, HalfSides


class Event(NamedTuple):
    """An event's centre and size. Its outline is that of the whole model."""

    x: float
    y: float
    half_width: float
    half_height: float
    size_class: int  # an index into the table of sizes


EVENT_FIELDS = list(Event.__annotations__.items())
TIMED_EVENT = np.dtype([("time", float), *EVENT_FIELDS])


@inlined
def read_event(entry: np.void) -> Event:
    """Return the event in a record that has the `EVENT_FIELDS`."""
    x, y = entry["x"], entry["y"]
    return Event(x, y, entry["half_width"], entry["half_height"], int64(entry["size_class"]))


@inlined
def write_event(entry: np.void, event: Event) -> None:
    """Put an event in a record that has the `EVENT_FIELDS`."""
    entry["x"], entry["y"], entry["half_width"], entry["half_height"], entry["size_class"] = event


@inlined
def bounds_of(event: Event) -> Bounds:
    """Return an event's bounding box."""
    x, y, half_width, half_height, _ = event
    return Bounds(x - half_width, x + half_width, y - half_height, y + half_height)


@inlined
def erosion_of(event: Event, core: HalfSides) -> Event:
    """Return an event's *erosion*, which is the event shrunk by the half-sides `core`."""
    half_width = max(event.half_width - core.half_width, 0.0)
    half_height = max(event.half_height - core.half_height, 0.0)
    return Event(event.x, event.y, half_width, half_height, event.size_class)
