"""The table of mixtures beside their parts."""

from collections.abc import Sequence

from slfvrun.analysis.across.mixtures import MixtureTest
from slfvrun.analysis.output.summary import TextTable, shown
from slfvrun.analysis.topics.hitting_times import SPEED


def table(tests: Sequence[MixtureTest]) -> TextTable:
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
        shown(test.result[SPEED]),
        shown(test.weighted_mean),
        shown(excess.scaled(100)),
        f"{excess.value / excess.error:.1f}" if excess.error > 0 else "–",
    ]
