"""Figures of the growth of the fluctuations.

τ is when a point is first covered, and σ is when its row or ray is covered all the way up to it.
"""

from typing import Any

from slfvrun.analysis.declarations import Estimator
from slfvrun.analysis.topics import growth
from slfvrun.analysis.topics.hitting_times import SIGMA_VAR, TAU_VAR
from slfvrun.reporting.figures import CaseFigure


def beta_figure(beta: Estimator, label: str, **words: Any) -> CaseFigure:
    """Return the figure of a variance with its fit of β. `words` are its name and texts."""
    return CaseFigure(
        **words,
        predicts={beta: "β = {}"},
        curves={beta.curve: label},
        estimates={beta: "β"},
        needs=beta,
        y_label="variance",
    )


FIGURES = [
    beta_figure(
        growth.BETA_CORRECTED,
        label="variance of the position",
        name="growth",
        title="Growth of the fluctuations",
        caption="The variance of the front's position in one row, or along +x, grows as t^(2β).",
    ),
    CaseFigure(
        name="variances_corrected",
        title="Exponents of the hitting times' variances",
        caption="The numbers are the limiting powers p of the distance.",
        predicts={growth.VAR_TAU_CORRECTED: "p = {}"},
        curves={TAU_VAR: "Var τ", SIGMA_VAR: "Var σ"},
        estimates={growth.VAR_TAU_CORRECTED: "τ:", growth.VAR_SIGMA_CORRECTED: "σ:"},
        needs=growth.VAR_TAU_CORRECTED,
        y_label="variance",
    ),
]
