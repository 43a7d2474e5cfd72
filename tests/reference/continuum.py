"""The continuum's reference engine: the paper's section 2.1, literally. It checks the tuned one."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slfvrun.model.genealogy import ROOT
from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation
from tests.reference.readings import Readings
from tests.reference.shapes import SHAPE_OF_OUTLINE, Shape
from tests.reference.starts import rules_of_start


class ContinuumEvent(NamedTuple):
    """A shape that falls at some time."""

    time: float
    shape: Shape


def simulate(simulation: Simulation, stream: np.random.SeedSequence) -> Replicate:
    """Run one replicate."""
    process = ContinuumProcess(simulation, np.random.default_rng(stream))
    return process.run(process.poisson_events())


class ContinuumProcess:
    """The occupied set, which is the start and every event that has fired.

    A *node* is an event that has fired, or a *founder*: a point of the start that is a parent.
    """

    def __init__(self, simulation: Simulation, rng: np.random.Generator) -> None:
        self.simulation, self.model, self.rng = simulation, simulation.model, rng
        self.shapes: list[Shape] = []  # of the fired events, and their periodic images
        self.shape_nodes: list[int] = []  # the node of each shape
        self._boxes = np.empty((0, 4))  # the centre and half-sides of each shape
        self._tallest = float(self.model.law.largest[1])
        self.nodes: list[tuple[int, float, float, float]] = []  # parent, time, x and y
        self.rules = rules_of_start(simulation)
        self.readings = Readings(simulation, self.rules)

    def run(self, events: Iterable[ContinuumEvent]) -> Replicate:
        """Apply events in turn until the run stops, and return its record."""
        end = self.simulation.stop.time
        for event in events:
            if event.time > end:
                break
            if self.apply(event) and self.readings.has_stopped():
                end = event.time
                break
        ancestry = self.readings.ancestry(end, self.nodes, self._founder_at)
        return replace(self.readings.replicate(end), **ancestry)

    def poisson_events(self) -> Iterator[ContinuumEvent]:
        """Yield the events of the Poisson process, in a box that holds all that could fire."""
        law = self.model.law
        intensity = float(self.model.intensity)
        time = 0.0
        make_shape = SHAPE_OF_OUTLINE[law.outline]
        while True:
            for width, height, _ in np.transpose(law.sample(256, self.rng)).tolist():
                left, right, top = self.rules.bounds_of_centres()
                time += self.rng.exponential() / (intensity * (right - left) * 2 * top)
                x, y = left + (right - left) * self.rng.random(), top * (2 * self.rng.random() - 1)
                yield ContinuumEvent(time, make_shape(x, y, width / 2, height / 2))

    def fires(self, event: ContinuumEvent) -> bool:
        """Return whether an event meets the occupied set, or is centred in it, as the rule asks."""
        shape = event.shape
        others = (self.shapes[index] for index in self._shapes_near(shape))
        if self.model.rule.name == "centre":
            pieces = (self.rules.start_near(shape), *others)
            return any(piece.contains(shape.x, shape.y) for piece in pieces)
        return self.rules.meets_start(shape) or any(map(shape.meets, others))

    def apply(self, event: ContinuumEvent) -> bool:
        """Add an event to the occupied set if it fires, and return whether it did."""
        shape = event.shape
        if not self.fires(event):
            return False
        parent = self._draw_parent(shape) if self.simulation.needs_parents else ROOT
        self.nodes.append((parent, event.time, shape.x, shape.y))
        images = [shape]
        if self.model.space.periodic:
            height = float(self.model.box.height)
            # An image that lies far outside the strip can meet no event.
            shifted = shape.y - height, shape.y + height
            images += [replace(shape, y=y) for y in shifted if abs(y) <= height / 2 + self._tallest]
        self.shapes += images
        self.shape_nodes += [len(self.nodes) - 1] * len(images)
        boxes = [(image.x, image.y, image.half_width, image.half_height) for image in images]
        self._boxes = np.vstack([self._boxes, boxes])
        self.readings.record(event.time, images, len(self.nodes) - 1)
        return True

    def _shapes_near(self, shape: Shape) -> list[int]:
        """Return the indices of the shapes whose bounding boxes meet that of `shape`."""
        gap_x, gap_y = (np.abs(self._boxes[:, :2] - (shape.x, shape.y)) - self._boxes[:, 2:]).T
        return np.flatnonzero((gap_x <= shape.half_width) & (gap_y <= shape.half_height)).tolist()

    def _draw_parent(self, shape: Shape) -> int:
        """Return the latest node over a uniform point of a shape's occupied part, or its centre."""
        is_from_point = not self.model.start.volume(2)
        if is_from_point and not self.nodes:
            return self._founder_at(0, 0)
        near = [(self.shapes[index], self.shape_nodes[index]) for index in self._shapes_near(shape)]
        pieces = [(piece, node) for piece, node in reversed(near) if shape.meets(piece)]
        if self.rules.meets_start(shape) and not is_from_point:
            pieces.append((self.rules.start_near(shape), ROOT))
        if self.model.rule.name == "centre":
            node = next(node for piece, node in pieces if piece.contains(shape.x, shape.y))
            return self._founder_at(shape.x, shape.y) if node == ROOT else node
        # Sample by rejection from equal cells that cover the occupied part. After many misses,
        # quarter the cells, and drop the quarters that cannot hold any of that part.
        cells = [shape.bounding_box()]
        while True:
            for _ in range(20 * len(cells)):
                cell = cells[self.rng.integers(len(cells))]
                x = cell.x + cell.half_width * (2 * self.rng.random() - 1)
                y = cell.y + cell.half_height * (2 * self.rng.random() - 1)
                for piece, node in pieces if shape.contains(x, y) else ():
                    if piece.contains(x, y):
                        return self._founder_at(x, y) if node == ROOT else node
            quarters = (part for cell in cells for part in cell.quarters() if shape.meets(part))
            cells = [part for part in quarters if any(part.meets(piece) for piece, _ in pieces)]

    def _founder_at(self, x: float, y: float) -> int:
        """Return the node of a point of the start, adding it if it is new."""
        if self.model.space.periodic:
            y = math.remainder(y, self.model.box.height)
        if (ROOT, 0.0, x, y) not in self.nodes:
            self.nodes.append((ROOT, 0.0, x, y))
        return self.nodes.index((ROOT, 0.0, x, y))
