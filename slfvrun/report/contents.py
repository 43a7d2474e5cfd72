"""What the report holds, section by section."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from matplotlib.figure import Figure

from slfvrun.analysis import summary
from slfvrun.analysis.case import CaseResult
from slfvrun.analysis.families import FamilyFit
from slfvrun.analysis.study import Study
from slfvrun.analysis.summary import TextTable
from slfvrun.report import case_figures, study_figures, text_tables
from slfvrun.report.case_figures import CaseFigure

_PANELS = 12  # to a figure
_ROWS = 36

_WHY_SPEEDS_DIFFER = (
    "slfvrun follows the paper's scheme as written, and nothing is tuned to match it. One common "
    "factor points to the unit of time. The same θ in a box with margin 0.7, half the widest "
    "event, would raise every speed by 1.169; the config margin07 tests that. The authors' code "
    "is not public, so the cause is unconfirmed. The paper gives no errors, time step or windows."
)


@dataclass(frozen=True)
class Plate:
    """A figure that is yet to be drawn."""

    name: str
    title: str
    caption: str
    draw: Callable[[], Figure]


Item = Plate | TextTable | str


def sections(study: Study) -> dict[str, list[Item]]:
    results = study.results
    found: dict[str, list[Item]] = {
        "Summary": [
            summary.main_table(study),
            text_tables.bounds_table(results),
            *_overviews(results),
        ],
        "Beside the paper": list(_comparison(study)),
        "Across cases": [
            *summary.families_table(study),
            *_families(study),
            *text_tables.mixtures_table(study),
        ],
        "Case by case": list(_by_case(case_figures.PAPER, results)),
        "KPZ": [*summary.kpz_table(results), *_by_case(case_figures.KPZ, results)],
        "Genetic types": [*summary.types_table(study), *_by_case(case_figures.TYPES, results)],
        "Windows": [
            *text_tables.sensitivity_tables(
                results,
                (
                    "beta1",
                    "beta2",
                    "var_tau_exponent",
                    "beta_corrected",
                    "var_tau_exponent_corrected",
                    "alpha",
                    "skewness",
                ),
            )
        ],
    }
    return {title: items for title, items in found.items() if items}


def _pages(results: Sequence[CaseResult], size: int) -> Iterator[tuple[str, Sequence[CaseResult]]]:
    """Runs of cases, each with a suffix for its figure's name."""
    for page, start in enumerate(range(0, len(results), size), start=1):
        yield f"_{page}" * (page > 1), results[start : start + size]


def _overviews(results: Sequence[CaseResult]) -> Iterator[Plate]:
    for suffix, page in _pages([each for each in results if "speed" in each.estimates], _ROWS):
        caption = "Each speed beside its two lower bounds, and the exponents."
        yield Plate(
            f"overview{suffix}", "All cases", caption, partial(study_figures.overview, page)
        )


def _by_case(figures: Sequence[CaseFigure], results: Sequence[CaseResult]) -> Iterator[Plate]:
    for each in figures:
        for suffix, page in _pages(list(filter(each.shows, results)), _PANELS):
            yield Plate(each.name + suffix, each.title, each.caption, partial(each.figure, page))


def _comparison(study: Study) -> Iterator[Item]:
    if study.comparisons:
        yield " ".join(map(summary.factor_sentence, study.comparisons))
        yield _WHY_SPEEDS_DIFFER
        caption = "Published values are those of Igelbrink and Louvet, arXiv:2507.22484."
        yield Plate(
            "paper",
            "Ours and the paper's",
            caption,
            partial(study_figures.against_paper, study.comparisons),
        )
    for comparison in study.comparisons:
        yield from text_tables.comparison_tables(comparison)


def _families(study: Study) -> Iterator[Plate]:
    trends: dict[str, list[FamilyFit]] = defaultdict(list)
    scaling: dict[str, dict[str, FamilyFit]] = defaultdict(dict)
    for each in study.families:
        names = f"{each.experiment} ({each.members[0].case.name} to {each.members[-1].case.name})"
        if each.quantity.endswith("_slope"):
            trends[f"{names}, against {each.parameter}"].append(each)
        elif each.parameter == "domain.height":
            scaling[names][each.quantity] = each
    for number, (names, fits) in enumerate(trends.items(), start=1):
        yield Plate(f"trends_{number}", "Trends", f"{names}.", partial(study_figures.trends, fits))
    for number, (names, by_quantity) in enumerate(scaling.items(), start=1):
        caption = f"{names}. KPZ predicts α = 1/2 and z = 3/2."
        draw = partial(study_figures.finite_size_scaling, by_quantity)
        yield Plate(f"collapse_{number}", "Family–Vicsek scaling", caption, draw)
    if limits := [each for each in study.families if each.quantity == "continuum_speed"]:
        caption = "The speed at infinite time, extrapolated to a lattice step of 0."
        yield Plate(
            "continuum",
            "The continuum speed",
            caption,
            partial(study_figures.continuum_limits, limits),
        )
