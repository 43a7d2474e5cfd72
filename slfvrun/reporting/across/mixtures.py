"""The table of mixtures beside their parts."""

from collections.abc import Sequence

from slfvrun.analysis.across.mixtures import MixtureTest
from slfvrun.analysis.output.precision import format_estimate
from slfvrun.analysis.output.summary import Cells, TextTable, case_cells
from slfvrun.analysis.topics.hitting_times import SPEED


def mixture_table(tests: Sequence[MixtureTest]) -> TextTable:
    """Return the table that sets each mixture's speed against its parts'."""
    title = "Is a mixture's speed the weighted mean of its parts' speeds?"
    return TextTable.from_cells("mixtures", title, map(_mixture_cells, tests))


def _mixture_cells(test: MixtureTest) -> Cells:
    excess = test.excess
    return [
        *case_cells(test.result),
        ("speed", format_estimate(test.result[SPEED])),
        ("weighted mean of its parts", format_estimate(test.weighted_mean)),
        ("excess, %", format_estimate(excess.scaled_by(100))),
        ("in standard errors", f"{excess.value / excess.error:.1f}" if excess.error > 0 else "–"),
    ]
