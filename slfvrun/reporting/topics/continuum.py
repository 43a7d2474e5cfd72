"""The figure of the limiting speed against the lattice's step."""

from collections import defaultdict
from collections.abc import Hashable

from matplotlib.axes import Axes

from slfvrun.analysis.families import Family, FamilyFit
from slfvrun.analysis.output.precision import format_estimate, is_shown_across
from slfvrun.analysis.result import Results
from slfvrun.analysis.study import Study
from slfvrun.analysis.topics import continuum, speed
from slfvrun.reporting.figures import ACROSS_CASES, StudyFigure, titled_panels
from slfvrun.reporting.layout import family_titles
from slfvrun.reporting.plots import draw_fit, draw_horizontal, draw_points, write_note
from slfvrun.reporting.selection import related_fits

_DRAWN = (continuum.CONTINUUM_SPEED, continuum.EXACT_SPEED, continuum.LATTICE_BIAS)


def _fits_by_process(study: Study, cases: Results) -> list[tuple[str, list[FamilyFit]]]:
    by_process: dict[Hashable, list[FamilyFit]] = defaultdict(list)
    for fit in related_fits(study, cases):
        if fit.quantity in _DRAWN and is_shown_across(fit):
            by_process[continuum.all_but_the_step(fit.family.members[0])].append(fit)
    titles = family_titles(map(_largest_family, by_process.values()))
    return list(zip(titles, by_process.values(), strict=True))


def _largest_family(family_fits: list[FamilyFit]) -> Family:
    return max((each.family for each in family_fits), key=lambda family: len(family.members))


def _draw_speeds(axes: Axes, family_fits: list[FamilyFit]) -> None:
    family = _largest_family(family_fits)
    speeds = family.curve(speed.SPEED_LIMIT).band()
    draw_points(axes, speeds[speeds.x > 0], label="on a lattice")
    lines = []
    for fit in family_fits:
        if fit.quantity is continuum.CONTINUUM_SPEED:
            draw_fit(axes, fit.fit)
            draw_horizontal(axes, fit.estimate.value, "extrapolated")
            lines.append(f"δ → 0: {format_estimate(fit.estimate)}")
        elif fit.quantity is continuum.EXACT_SPEED:
            draw_points(axes, speeds[speeds.x == 0], series=1, label="in the continuum")
            lines.append(f"δ = 0: {format_estimate(fit.estimate)}")
        elif len(speeds.x) == 2:  # one lattice and the continuum, so there is just one bias
            lines.append(f"bias in %: {format_estimate(fit.estimate.scaled_by(100))}")
    # A lattice can be faster or slower than the continuum, so either corner may hold a point.
    rises = speeds.value[-1] > speeds.value[0]
    write_note(axes, lines, corner="upper left" if rises else "upper right")


FIGURES = [
    StudyFigure(
        name="continuum",
        title="The continuum speed",
        caption="The speed at infinite time against the step δ. Only lattices are fitted.",
        section=ACROSS_CASES,
        per_figure=16,
        find_items=_fits_by_process,
        draw=titled_panels(_draw_speeds, x_label="δ", y_label="speed"),
    )
]
