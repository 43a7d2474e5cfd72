"""Figures that are yet to be drawn, and the usual kind, with one panel for each case."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slfvrun.analysis.output.precision import without_rough
from slfvrun.analysis.result import CaseResult, Record, having
from slfvrun.analysis.stats.resampling import Band
from slfvrun.reporting.layout import finish, panels, title_of

ACROSS_CASES = "Across cases"

_PANELS = 12  # to a figure

Item = TypeVar("Item")


@dataclass(frozen=True, kw_only=True)
class Plate:
    name: str  # of its files
    heading: str  # of the part of the report that holds it
    title: str
    caption: str
    draw: Callable[[], Figure]
    optional: bool = False  # whether the report goes on without it if it cannot be drawn


@dataclass(frozen=True, kw_only=True)
class CaseFigure(Generic[Record]):
    name: str
    heading: str
    title: str
    caption: str
    x_label: str
    y_label: str
    record: type[Record]  # the class that the topic's `analyse` returns
    shows: Callable[[CaseResult, Record], bool]  # whether a case with that record gets a panel
    panel: Callable[[Axes, CaseResult, Record], None]

    def plates(self, results: Sequence[CaseResult]) -> Iterator[Plate]:
        cases = [
            each
            for each, found in having(self.record, results)
            if self.shows(without_rough(each), found)
        ]
        for name, page in pages(self.name, cases, size=_PANELS):
            yield Plate(
                name=name,
                heading=self.heading,
                title=self.title,
                caption=self.caption,
                draw=partial(self._draw, page),
            )

    def _draw(self, results: Sequence[CaseResult]) -> Figure:
        figure, grid = panels(len(results))
        for axes, result in zip(grid, results, strict=True):
            axes.set_title(title_of(result), loc="left")
            self.panel(axes, result, result.found[self.record])
        return finish(figure, self.x_label, self.y_label)


def pages(name: str, items: Sequence[Item], size: int) -> Iterator[tuple[str, Sequence[Item]]]:
    """As many items at a time as one figure holds, with that figure's name."""
    for number, start in enumerate(range(0, len(items), size), start=1):
        yield (name if number == 1 else f"{name}_{number}"), items[start : start + size]


def has_positive_values(band: Band) -> bool:
    return bool(np.any(band.value > 0))
