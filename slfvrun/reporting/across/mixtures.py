"""The table of mixtures beside their parts."""

from collections.abc import Sequence

from slfvrun.analysis.across.mixtures import MixtureTest
from slfvrun.analysis.output.precision import format_estimate
from slfvrun.analysis.output.summary import TextTable
from slfvrun.analysis.topics.hitting_times import SPEED


def mixture_table(tests: Sequence[MixtureTest]) -> TextTable:
    """Return the table that sets each mixture's speed against its parts'."""
    return TextTable(
        name="mixtures",
        title="Is a mixture's speed the weighted mean of its parts' speeds?",
        header=[
            "experiment",
            "case",
            "speed",
            "weighted mean of its parts",
            "excess, %",
            "in standard errors",
        ],
        rows=[_row(test) for test in tests],
    )


def _row(test: MixtureTest) -> list[str]:
    excess = test.excess
    return [
        test.result.experiment,
        test.result.case.name,
        format_estimate(test.result[SPEED]),
        format_estimate(test.weighted_mean),
        format_estimate(excess.scaled_by(100)),
        f"{excess.value / excess.error:.1f}" if excess.error > 0 else "–",
    ]
