"""The alleles on the front: their frequencies, their chance of surfing, and the front's speed.

An allele *surfs* in a replicate if the final front has it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats.curves import Band
from slfvrun.analysis.stats.means import mean_of_known
from slfvrun.analysis.stats.shares import chance_of, interval_of_chance, mean_share
from slfvrun.analysis.tabulation import CurveTable, estimate_columns, joined, name_cells
from slfvrun.analysis.topic import Arrays, Cells, ReportSection, Topic
from slfvrun.model.alleles import SURFING_SUFFIXES
from slfvrun.model.replicate import Replicate
from slfvrun.text import estimate_text

FITNESS_TABLE = CurveTable("t")
MEAN_FITNESS = FITNESS_TABLE.add_curve("mean_fitness")
FRONT_SPEED = FITNESS_TABLE.add_curve("front_speed")  # since the table's previous time

_COLUMNS = ["t", "allele", *estimate_columns("frequency", "present", "fixed")]
_SURFING_COLUMNS = [f"surfing{suffix}" for suffix in ("", *SURFING_SUFFIXES)]


@dataclass(frozen=True)
class AlleleTables:
    """One case's rows of alleles.csv, and a row for each allele on the final front."""

    in_time: pd.DataFrame
    final: pd.DataFrame


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return the alleles' counts and the front's position, by time, and the final counts."""
    samples = np.searchsorted(replicate.t, replicate.allele_t)
    return {
        "counts": replicate.allele_counts.reshape(-1, len(replicate.final_allele_counts)),
        "position": replicate.front_position[samples],
        "final_counts": replicate.final_allele_counts,
    }


def analyse(
    context: CaseContext, counts: np.ndarray, position: np.ndarray, final_counts: np.ndarray
) -> AlleleTables:
    """Average over the replicates, at the times that all of them reached and at their ends."""
    selection, front = context.model.selection, context.simulation.front
    t, names = context.example.allele_t[: counts.shape[1]].copy(), np.array(selection.names, object)
    shares, final_shares = counts / front.line_count, final_counts / front.line_count
    _record_fitness_and_speed(context, t, shares, position)
    if not len(t):
        context.result.remarks.append(
            "a replicate ended before the front was first sampled, so alleles.csv has no rows for "
            "this case; lower record.front_interval"
        )
    estimates = *mean_share(shares), *chance_of(shares > 0), *chance_of(shares == 1)
    columns = np.repeat(t, len(names)), np.tile(names, len(t)), *map(np.ravel, estimates)
    has_surfed = final_shares > 0
    surfing = *chance_of(has_surfed), *interval_of_chance(has_surfed)
    final = names, *surfing, *mean_share(final_shares), *chance_of(final_shares == 1)
    final_columns = ["allele", *_SURFING_COLUMNS, *estimate_columns("frequency", "fixed")]
    return AlleleTables(
        in_time=pd.DataFrame(dict(zip(_COLUMNS, columns, strict=True))),
        final=pd.DataFrame(dict(zip(final_columns, final, strict=True))),
    )


def _record_fitness_and_speed(
    context: CaseContext, t: np.ndarray, shares: np.ndarray, position: np.ndarray
) -> None:
    model, curves = context.model, context.result.curves
    least, span = model.selection.fitnesses.min(), np.ptp(model.selection.fitnesses)
    scaled = (model.selection.fitnesses - least) / (span or 1)
    excess, error = mean_share(np.clip(shares @ scaled, 0, 1))
    curves[MEAN_FITNESS] = Band(t, least + span * excess, span * error)
    start = model.start.ends_on(context.simulation.front.lines).mean()
    speeds = np.diff(position, prepend=start) / np.diff(t, prepend=0)
    is_free = (t <= context.earliest_end) | np.isinf(model.space.wall)
    curves[FRONT_SPEED] = Band(t, *mean_of_known(speeds))[is_free]


def _final_rows(result: CaseResult) -> list[dict]:
    tables = result.details.get(AlleleTables)
    return tables.final.to_dict("records") if tables else []


def _summary_cells(result: CaseResult) -> dict[str, float]:
    return {
        f"surfing_{row['allele']}{suffix}": row[f"surfing{suffix}"]
        for row in _final_rows(result)
        for suffix in ("", *SURFING_SUFFIXES)
    }


def _printed_rows(result: CaseResult) -> Iterator[Cells]:
    for allele, row in zip(result.model.selection.alleles, _final_rows(result), strict=False):
        yield [
            ("allele", allele.name),
            ("replicates", str(result.replicates)),
            ("fitness", f"{float(allele.fitness):.6g}"),
            ("surfing", f"{row['surfing']:.3g}"),
            ("95% interval", f"{row['surfing_low']:.3g} to {row['surfing_high']:.3g}"),
            *(
                (name, estimate_text(row[name], row[f"{name}_se"]))
                for name in ("frequency", "fixed")
            ),
        ]


def _table(results: Results) -> pd.DataFrame:
    parts = [
        pd.DataFrame(name_cells(result) | dict(result.details[AlleleTables].in_time))
        for result in results
        if AlleleTables in result.details
    ]
    return joined(parts, _COLUMNS)


TOPIC = Topic(
    suits_varying_speed=True,
    applies=lambda context: bool(context.model.selection.alleles),
    extract=extract,
    analyse=analyse,
    section=ReportSection(
        name="alleles",
        heading="Alleles",
        table_title="Alleles on the final front, with the chance that each is there, or surfs",
        own_rows=_printed_rows,
    ),
    summary_cells=_summary_cells,
    tables={"alleles": _table, "fitness": FITNESS_TABLE.build},
)
