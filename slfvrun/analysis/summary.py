"""A study's main numbers as small tables of text, for the terminal, the report and LaTeX."""

from collections.abc import Sequence
from dataclasses import dataclass

from slfvrun.analysis import estimators
from slfvrun.analysis.case import CaseResult
from slfvrun.analysis.paper import DOMAIN, Comparison
from slfvrun.analysis.resampling import Estimate
from slfvrun.analysis.study import Study
from slfvrun.text import estimate_text, table_text

LABELS = {
    "speed": "speed",
    "speed_ratio": "speed / γ_determ",
    "var_tau_exponent": "Var τ exp.",
    "var_sigma_exponent": "Var σ exp.",
    "lag": "σ − τ",
    "beta1": "β₁",
    "beta2": "β₂",
    "speed_limit": "speed, t → ∞",
    "beta": "β",
    "beta_corrected": "β + const.",
    "var_tau_exponent_corrected": "Var τ + const.",
    "var_sigma_exponent_corrected": "Var σ + const.",
    "lag_exponent": "σ − τ exp.",
    "alpha": "α",
}
MAIN = ("speed", "speed_ratio", "var_tau_exponent", "var_sigma_exponent", "lag", "beta1", "beta2")


@dataclass(frozen=True)
class TextTable:
    name: str
    title: str
    rows: list[list[str]]  # the header first
    text_columns: int = 2


def label(quantity: str) -> str:
    return LABELS.get(quantity, quantity.replace("_", " "))


def shown(estimate: Estimate) -> str:
    return estimate_text(estimate.value, estimate.error)


def _by_case(
    name: str, title: str, results: Sequence[CaseResult], quantities: Sequence[str]
) -> list[TextTable]:
    rows = [["experiment", "case", "replicates", *map(label, quantities)]]
    for each in results:
        if name == "summary" or any(quantity in each.estimates for quantity in quantities):
            count = f"{each.replicates}" + f" of {each.case.replicates}" * (
                each.replicates < each.case.replicates
            )
            rows.append(
                [each.experiment, each.case.name, count, *(shown(each[q]) for q in quantities)]
            )
    return [TextTable(name, title, rows)] * (len(rows) > 1)


def main_table(study: Study) -> TextTable:
    title = "Estimates, with standard errors in the last digits"
    return _by_case("summary", title, study.results, MAIN)[0]


def kpz_table(results: Sequence[CaseResult]) -> list[TextTable]:
    return _by_case("kpz", "KPZ estimates", results, [each.name for each in estimators.KPZ])


def types_table(study: Study) -> list[TextTable]:
    title = "Genetic types: each quantity falls as time to the minus this power"
    return _by_case("types", title, study.results, [each.name for each in estimators.TYPES])


def families_table(study: Study) -> list[TextTable]:
    rows = [["experiment", "cases", "quantity", "against", "value", "window"]]
    for each in study.families:
        if each.quantity == "speed_slope" or not each.quantity.endswith("_slope"):
            names = [each.experiment, each.label, each.quantity, each.parameter]
            rows.append(
                [*names, shown(each.fit.estimate), f"{each.fit.low:g} to {each.fit.high:g}"]
            )
    return [TextTable("across_cases", "Across cases", rows, 4)] * (len(rows) > 1)


def factor_sentence(comparison: Comparison) -> str:
    factors = [each.factor.value for each in comparison.matches]
    spread = f" (from {min(factors):.3f} to {max(factors):.3f})" * (len(factors) > 1)
    whose = "the paper's" if comparison.margin == float(DOMAIN.margin) else "not the paper's"
    return (
        f"With margin {comparison.margin:g} ({whose}), the published speeds are "
        f"{shown(comparison.common_factor)} times ours{spread}."
    )


def summary_text(study: Study) -> str:
    # KPZ estimates are for long periodic runs; the tables hold them for every case.
    periodic = [each for each in study.results if each.case.simulation.model.domain.periodic]
    tables = [main_table(study), *kpz_table(periodic), *types_table(study), *families_table(study)]
    parts = [f"{table.title}:\n{table_text(table.rows, table.text_columns)}" for table in tables]
    if study.comparisons:
        pointer = (
            "docs/reproduction.md explains the factor, and `slfvrun report` shows the comparison."
        )
        parts.append("\n".join([*map(factor_sentence, study.comparisons), pointer]))
    return "\n\n".join(parts)
