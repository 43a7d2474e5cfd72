"""The report's own tables, and any table as LaTeX."""

from collections.abc import Sequence

from slfvrun.analysis.case import CaseResult
from slfvrun.analysis.paper import Comparison
from slfvrun.analysis.study import Study
from slfvrun.analysis.summary import TextTable, label, shown
from slfvrun.text import estimate_text

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "*": "{*}", "–": "--", "−": "$-$"},
    **{"×": r"$\times$", "→": r"$\to$", "∞": r"$\infty$", "₁": "$_1$", "₂": "$_2$"},
    **{
        letter: f"$\\{name}$"
        for letter, name in zip(
            "αβγδσθτ", ("alpha", "beta", "gamma", "delta", "sigma", "theta", "tau"), strict=True
        )
    },
}


def latex(table: TextTable) -> str:
    """A `tabular` that needs only the booktabs package."""
    escapes = str.maketrans(_LATEX)
    header, *body = (
        " & ".join(cell.translate(escapes) for cell in row) + r" \\" for row in table.rows
    )
    columns = "l" * table.text_columns + "r" * (len(table.rows[0]) - table.text_columns)
    lines = [
        f"% {table.title.translate(escapes)}",
        f"\\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        header,
    ]
    return "\n".join([*lines, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""])


def bounds_table(results: Sequence[CaseResult]) -> TextTable:
    rows = [
        [
            "experiment",
            "case",
            "γ_determ",
            "γ_lb,sto",
            "speed",
            "speed / γ_lb,sto",
            "detachment time",
        ]
    ]
    for each in results:
        model, speed = each.case.simulation.model, each["speed"]
        ratio = estimate_text(speed.value / model.gamma_lb_sto, speed.error / model.gamma_lb_sto)
        bounds = f"{model.gamma_determ:.5g}", f"{model.gamma_lb_sto:.5g}"
        rows.append(
            [
                each.experiment,
                each.case.name,
                *bounds,
                shown(speed),
                ratio,
                shown(each["detach_time"]),
            ]
        )
    return TextTable("bounds", "Speeds and their lower bounds", rows)


def sensitivity_tables(results: Sequence[CaseResult], quantities: Sequence[str]) -> list[TextTable]:
    tables = []
    for quantity in quantities:
        moved = [
            (each, {v.change: v for v in each.variations[quantity]})
            for each in results
            if each.variations.get(quantity)
        ]
        changes = list(dict.fromkeys(change for _, found in moved for change in found))
        rows = [["experiment", "case", "window", label(quantity), *changes]]
        for result, found in moved:
            fit = result.fits[quantity]
            others = [
                shown(found[change].estimate) if change in found else "–" for change in changes
            ]
            rows.append(
                [
                    result.experiment,
                    result.case.name,
                    f"{fit.low:g} to {fit.high:g}",
                    shown(fit.estimate),
                    *others,
                ]
            )
        title = f"How {label(quantity)} moves with its window"
        tables += [TextTable(f"windows_{quantity}", title, rows, 3)] * bool(moved)
    return tables


def mixtures_table(study: Study) -> list[TextTable]:
    rows = [
        [
            "experiment",
            "case",
            "speed",
            "weighted mean of its parts",
            "excess, %",
            "in standard errors",
        ]
    ]
    for test in study.mixtures:
        result, excess = test.result, test.excess
        percent = estimate_text(100 * excess.value, 100 * excess.error)
        score = f"{excess.value / excess.error:.1f}" if excess.error > 0 else "–"
        rows.append(
            [
                result.experiment,
                result.case.name,
                shown(result["speed"]),
                shown(test.weighted_mean),
                percent,
                score,
            ]
        )
    return [
        TextTable("mixtures", "Is a mixture's speed the weighted mean of its parts' speeds?", rows)
    ] * bool(study.mixtures)


def comparison_tables(comparison: Comparison) -> list[TextTable]:
    """The paper's three tables of results, each beside ours."""
    margin = f"{comparison.margin:g}"
    speeds = [
        [
            "law",
            "speed",
            "paper",
            "paper / ours",
            "over n = 1",
            "paper",
            "γ_lb,sto",
            "paper",
            "speed / γ_determ",
            "paper",
        ]
    ]
    for match in comparison.matches:
        result, published = match.result, match.published
        relative, published_relative = comparison.relative_speeds(match)
        speeds.append(
            [
                *(
                    match.law,
                    shown(result["speed"]),
                    f"{published['speed']:.4f}",
                    shown(match.factor),
                ),
                *(shown(relative), f"{published_relative:.3f}".replace("nan", "–")),
                *(
                    f"{result.case.simulation.model.gamma_lb_sto:.5f}",
                    f"{published['gamma_lb_sto']:#.3g}",
                ),
                *(shown(result["speed_ratio"]), f"{published['speed_ratio']:.2f}"),
            ]
        )
    tables = [TextTable(f"paper_speeds_margin{margin}", f"Speeds, margin {margin}", speeds, 1)]
    for name, title, quantities in (
        ("variances", "Variance exponents", ("var_tau_exponent", "var_sigma_exponent")),
        ("widths", "Width exponents", ("beta1", "beta2")),
    ):
        rows = [["law", *(heading for each in quantities for heading in (label(each), "paper"))]]
        for match in comparison.matches:
            pairs = (
                (shown(match.result[each]), f"{match.published[each]:.2f}") for each in quantities
            )
            rows.append([match.law, *(cell for pair in pairs for cell in pair)])
        tables.append(
            TextTable(f"paper_{name}_margin{margin}", f"{title}, margin {margin}", rows, 1)
        )
    return tables
