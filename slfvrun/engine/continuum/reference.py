"""The reference engine: the paper's section 2.1, literally. It checks the tuned one."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from slfvrun.engine.continuum.readings import Readings
from slfvrun.engine.continuum.shapes import Shape
from slfvrun.model.genealogy import ROOT
from slfvrun.model.outlines import RECTANGLE
from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation


class Event(NamedTuple):
    time: float
    shape: Shape


def simulate(simulation: Simulation, stream: np.random.SeedSequence) -> Replicate:
    process = Process(simulation, np.random.default_rng(stream))
    return process.run(process.poisson_events())


class Process:
    """The occupied set is the start, and every event that has fired."""

    def __init__(self, simulation: Simulation, rng: np.random.Generator) -> None:
        self.simulation, self.model, self.rng = simulation, simulation.model, rng
        self.shapes: list[Shape] = []  # of the fired events, and of their images across the seam
        self.owners: list[int] = []  # the node of each
        self._boxes = np.empty((0, 4))
        self._tallest = float(self.model.law.largest[1])
        self.nodes: list[tuple[int, float, float, float]] = []  # parent, time, x and y
        self.readings = Readings(simulation)

    def poisson_events(self) -> Iterator[Event]:
        """In the box. In the plane, in a square that holds all that could fire."""
        model, time = self.model, 0.0
        intensity, curved = float(model.intensity), model.law.outline != RECTANGLE
        reach = float(max(model.law.largest)) / 2
        if not model.radial:
            left, right = -float(model.box.margin), float(model.box.barrier)
            top = float(model.box.full_height) / 2
        while True:
            sizes = np.transpose(model.law.sample(256, self.rng)).tolist()
            for width, height in sizes:
                if model.radial:
                    right = top = self.readings.extent + reach
                    left = -right
                time += self.rng.exponential() / (intensity * (right - left) * 2 * top)
                x, y = left + (right - left) * self.rng.random(), top * (2 * self.rng.random() - 1)
                yield Event(time, Shape(x, y, width / 2, height / 2, curved))

    def meets_start(self, shape: Shape) -> bool:
        if not self.model.radial:
            return shape.x - shape.a <= 0
        radius = float(self.model.start.radius)
        return (
            shape.meets(Shape(0, 0, radius, radius, curved=True)) if radius else shape.holds(0, 0)
        )

    def _near(self, x: float, y: float, a: float, b: float) -> list[int]:
        """The shapes whose boxes meet a given one, oldest first. This only saves time."""
        gaps = np.abs(self._boxes[:, :2] - (x, y)) - self._boxes[:, 2:]
        return np.flatnonzero((gaps[:, 0] <= a) & (gaps[:, 1] <= b)).tolist()

    def fires(self, event: Event) -> bool:
        shape = event.shape
        others = (self.shapes[index] for index in self._near(*shape[:4]))
        return self.meets_start(shape) or any(map(shape.meets, others))

    def apply(self, event: Event) -> bool:
        """If it meets the occupied set, it joins it. Returns whether that happened."""
        shape, record = event.shape, self.simulation.record
        if not self.fires(event):
            return False
        parent = self._parent(shape) if record.types or record.ancestry_samples else ROOT
        self.nodes.append((parent, event.time, shape.x, shape.y))
        images = [shape]
        if self.model.domain.periodic:
            height = float(self.model.box.height)
            turned = (shape._replace(y=shape.y + turn * height) for turn in (-1, 1))
            # The others lie too far past the seam for any event to meet.
            images += [each for each in turned if abs(each.y) <= height / 2 + self._tallest]
        self.shapes += images
        self.owners += [len(self.nodes) - 1] * len(images)
        self._boxes = np.vstack([self._boxes, [image[:4] for image in images]])
        self.readings.note(event.time, images, len(self.nodes) - 1)
        return True

    def _parent(self, shape: Shape) -> int:
        """The latest event over a uniform point of a shape's occupied part, or a new founder."""
        is_point = self.model.radial and not self.model.start.radius
        if is_point and not self.nodes:
            return self.founder(0, 0)
        pieces = [(self.shapes[index], self.owners[index]) for index in self._near(*shape[:4])]
        pieces = [(piece, owner) for piece, owner in reversed(pieces) if shape.meets(piece)]
        if self.meets_start(shape) and not is_point:
            pieces.append((self._start_near(shape), ROOT))
        # Equal cells that cover the occupied part. They shrink around it while the draws miss.
        cells = [shape._replace(curved=False)]
        while True:
            for _ in range(20 * len(cells)):
                cell = cells[self.rng.integers(len(cells))]
                x = cell.x + cell.a * (2 * self.rng.random() - 1)
                y = cell.y + cell.b * (2 * self.rng.random() - 1)
                for piece, owner in pieces if shape.holds(x, y) else ():
                    if piece.holds(x, y):
                        return self.founder(x, y) if owner == ROOT else owner
            quarters = (part for cell in cells for part in cell.quarters() if shape.meets(part))
            cells = [part for part in quarters if any(part.meets(piece) for piece, _ in pieces)]

    def _start_near(self, shape: Shape) -> Shape:
        """The disc, or enough of the half-plane."""
        if self.model.radial:
            radius = float(self.model.start.radius)
            return Shape(0, 0, radius, radius, curved=True)
        half_width = abs(shape.x) + shape.a
        return Shape(-half_width, shape.y, half_width, shape.b, curved=False)

    def founder(self, x: float, y: float) -> int:
        if self.model.domain.periodic:
            y = math.remainder(y, self.model.box.height)
        if (ROOT, 0.0, x, y) not in self.nodes:
            self.nodes.append((ROOT, 0.0, x, y))
        return self.nodes.index((ROOT, 0.0, x, y))

    def run(self, events: Iterable[Event]) -> Replicate:
        end = self.simulation.stop_time
        for event in events:
            if event.time > end:
                break
            if self.apply(event) and self.readings.has_stopped():
                end = event.time
                break
        return self.readings.replicate(end, self.nodes, self.founder)
