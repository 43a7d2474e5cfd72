"""How figures are declared. Each module in topics/ has a list of these declarations, `FIGURES`.

A declaration gives `FigureSpec`s for a study: as many as its panels need, or none if no case has
the data. Nothing is drawn until a spec's `draw` is called.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Generic, Literal, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slfvrun.analysis.declarations import CurveSpec, Estimator, Quantity
from slfvrun.analysis.families import Family, FamilyFit
from slfvrun.analysis.output.precision import is_shown, is_shown_across, shown_fit
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats.curves import NO_BAND, Band
from slfvrun.analysis.study import Study
from slfvrun.analysis.theory.universality import exponent_text
from slfvrun.analysis.topic import ReportSection
from slfvrun.reporting import plots
from slfvrun.reporting.layout import case_titles, finish_figure, panel_grid
from slfvrun.reporting.selection import related_fits

ACROSS_CASES = ReportSection(name="across_cases", heading="Across cases", table_title="")

Item = TypeVar("Item")
CasePanel = Callable[[Axes, CaseResult], None]


@dataclass(frozen=True)
class FigureSpec:
    """One figure that is yet to be drawn."""

    name: str  # of its files
    title: str
    caption: str
    draw: Callable[[], Figure]
    optional: bool = False  # whether the report goes on without it if it cannot be drawn


@dataclass(frozen=True, kw_only=True)
class FigureDeclaration(ABC):
    """What every kind of declaration has."""

    name: str
    title: str
    caption: str = ""
    # Exponents whose predicted values end the caption, each with a template such as "β = {}".
    predicts: Mapping[Quantity, str] = field(default_factory=dict)
    section: ReportSection | None = None  # where it goes, if not in its topic's section
    per_figure: int = 12  # the most cases, or other items, that one figure holds

    @abstractmethod
    def specs(self, study: Study, cases: Results) -> Iterator[FigureSpec]:
        """Yield the figures that concern some of a study's cases."""

    def _caption_for(self, cases: Results) -> str:
        """Return the caption, with what the universality class of each of the cases predicts."""
        sentences = [self.caption]
        for theory in dict.fromkeys(result.theory for result in cases):
            claims = [
                words.format(exponent_text(quantity.predicted(theory)))
                for quantity, words in self.predicts.items()
                if quantity.predicted
            ]
            if claims:
                sentences.append(f"{theory.name} predicts {' and '.join(claims)}.")
        return " ".join(filter(None, sentences))

    def _paginate(
        self, items: Sequence[Item], draw: Callable[[Sequence[Item]], Figure], caption: str
    ) -> Iterator[FigureSpec]:
        """Yield as many figures as it takes to draw the items."""
        for number, start in enumerate(range(0, len(items), self.per_figure), start=1):
            name = self.name if number == 1 else f"{self.name}_{number}"
            page = items[start : start + self.per_figure]
            yield FigureSpec(name, self.title, caption, partial(draw, page))


@dataclass(frozen=True, kw_only=True)
class CaseFigure(FigureDeclaration):
    """A panel for each case, with some curves, the fits to them, and the estimates written out.

    If `needs` is given, a case has a panel if that estimate is precise enough to show. Otherwise it
    has one if some curve has a positive value.
    """

    # The curves and the estimates, with their labels. By default the curves are the estimates'.
    curves: Mapping[CurveSpec, str] = field(default_factory=dict)
    estimates: Mapping[Estimator, str] = field(default_factory=dict)
    needs: Quantity | None = None
    y_label: str
    x_label: str = ""  # if not that of the first curve
    log: Literal["", "x", "xy"] = "xy"  # which axes are logarithmic
    y_limits: tuple[float, float] | None = None
    as_points: bool = False  # whether the curves are points with error bars
    corner: str = "lower right"  # where the estimates are written
    draw: CasePanel | None = None  # what to draw in place of the curves and their fits
    add: CasePanel | None = None  # what to draw after them
    shows: Callable[[CaseResult], bool] | None = None  # overrides which cases have a panel

    def specs(self, study: Study, cases: Results) -> Iterator[FigureSpec]:
        """Yield the figures of those cases that have a panel."""
        cases = list(filter(self.shows or self._has_panel, cases))
        x_label = self.x_label or next(iter(self._labelled_curves())).x_label
        draw = titled_panels(self._draw_panel, x_label, self.y_label)
        titled = list(zip(case_titles(cases, among=study.results), cases, strict=True))
        return self._paginate(titled, draw, self._caption_for(cases))

    def _labelled_curves(self) -> Mapping[CurveSpec, str]:
        return self.curves or {
            estimator.curve: label for estimator, label in self.estimates.items()
        }

    def _bands(self, result: CaseResult) -> list[Band]:
        return [result.curves.get(curve, NO_BAND) for curve in self._labelled_curves()]

    def _has_panel(self, result: CaseResult) -> bool:
        bands = self._bands(result)
        if self.needs:
            return is_shown(result, self.needs) and any(len(band.x) for band in bands)
        return any(np.any(band.value > 0) for band in bands)

    def _draw_panel(self, axes: Axes, result: CaseResult) -> None:
        if self.log:
            plots.set_log_axes(axes, y="y" in self.log)
        (self.draw or self._draw_curves)(axes, result)
        if self.add:
            self.add(axes, result)
        if self.y_limits:
            axes.set_ylim(self.y_limits)
        labels = self.estimates.items()
        shown = {label: result[key] for key, label in labels if is_shown(result, key)}
        plots.write_estimates(axes, shown, self.corner)

    def _draw_curves(self, axes: Axes, result: CaseResult) -> None:
        draw = plots.draw_points if self.as_points else plots.draw_series
        labels = self._labelled_curves().values()
        for series, (band, label) in enumerate(zip(self._bands(result), labels, strict=True)):
            draw(axes, band, series, label)
        for estimator in self.estimates:
            plots.draw_fit(axes, shown_fit(result, estimator))


@dataclass(frozen=True, kw_only=True)
class SlopesFigure(CaseFigure):
    """A panel for each case, with local exponents beside the first one's limit, if it has one.

    A local exponent is what an estimator would give from a short stretch of its curve.
    """

    exponents: Mapping[Estimator, str]  # with their labels; their curves must have `has_slopes`
    y_label: str = "local slope"
    log: Literal["", "x", "xy"] = "x"

    def _labelled_curves(self) -> Mapping[CurveSpec, str]:
        return {exponent.curve: label for exponent, label in self.exponents.items()}

    def _bands(self, result: CaseResult) -> list[Band]:
        bands = []
        for exponent in self.exponents:
            slopes = result.slopes.get(exponent.curve, NO_BAND)
            error = np.abs(exponent.transform(slopes.error))
            bands.append(Band(slopes.x, exponent.transform(slopes.value), error))
        return bands

    def _draw_curves(self, axes: Axes, result: CaseResult) -> None:
        super()._draw_curves(axes, result)
        if predict := next(iter(self.exponents)).predicted:
            predicted = float(predict(result.theory))
            plots.draw_horizontal(axes, predicted, result.theory.name)
            axes.set_ylim(-0.1, max(predicted + 0.4, 1.1))


@dataclass(frozen=True, kw_only=True)
class FamilyFigure(FigureDeclaration):
    """A figure for each family of cases that differ in one parameter, if it estimates `needs`."""

    needs: Quantity
    draw: Callable[[Mapping[Quantity, FamilyFit]], Figure]  # given the family's shown fits
    section: ReportSection | None = ACROSS_CASES

    def specs(self, study: Study, cases: Results) -> Iterator[FigureSpec]:
        """Yield the figure of each family that is related to the cases."""
        by_family: dict[Family, dict[Quantity, FamilyFit]] = defaultdict(dict)
        for fit in related_fits(study, cases):
            if is_shown_across(fit):
                by_family[fit.family][fit.quantity] = fit
        families = [family for family in by_family if self.needs in by_family[family]]
        for number, family in enumerate(families, start=1):
            caption = f"{family.description}. {self._caption_for(family.members)}"
            draw = partial(self.draw, by_family[family])
            yield FigureSpec(f"{self.name}_{number}", self.title, caption, draw)


@dataclass(frozen=True, kw_only=True)
class StudyFigure(FigureDeclaration, Generic[Item]):
    """A figure of any other items that are found in a study."""

    find_items: Callable[[Study, Results], Sequence[Item]]  # those that concern some cases
    draw: Callable[[Sequence[Item]], Figure]

    def specs(self, study: Study, cases: Results) -> Iterator[FigureSpec]:
        """Yield as many figures as the items need."""
        return self._paginate(self.find_items(study, cases), self.draw, self._caption_for(cases))


def one_panel_each(
    draw_panel: Callable[[Axes, Item], None], x_label: str = "", y_label: str = ""
) -> Callable[[Sequence[Item]], Figure]:
    """Return a function that draws a figure with one panel for each of some items."""

    def draw(items: Sequence[Item]) -> Figure:
        figure, grid = panel_grid(len(items))
        for axes, item in zip(grid, items, strict=True):
            draw_panel(axes, item)
        return finish_figure(figure, x_label, y_label)

    return draw


def titled_panels(
    draw_panel: Callable[[Axes, Item], None], x_label: str = "", y_label: str = ""
) -> Callable[[Sequence[tuple[str, Item]]], Figure]:
    """Return a function that draws a figure with one panel for each title and its item."""

    def draw(axes: Axes, titled: tuple[str, Item]) -> None:
        title, item = titled
        axes.set_title(title, loc="left")
        draw_panel(axes, item)

    return one_panel_each(draw, x_label, y_label)
