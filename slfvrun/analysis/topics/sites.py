"""The sampling sites: how related their samples are, within each site and between any two.

tskit measures branches, and a branch ends at its founder. So two samples with no common ancestor
count as meeting at time 0, as if all founders had one genome.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats.means import Estimates, mean_of_known, ratio_of_means
from slfvrun.analysis.stats.shares import mean_share
from slfvrun.analysis.tabulation import estimate_columns, joined, name_cells
from slfvrun.analysis.topic import Arrays, Cells, ReportSection, Topic
from slfvrun.model.genealogy import founders_of
from slfvrun.model.replicate import Replicate
from slfvrun.text import estimate_text, first_few

_PAIR_COLUMNS = [
    *("site_a", "site_b", "distance", "from_start_a", "from_start_b", "time_a", "time_b"),
    *("replicates", "empty", "unreached"),
    *estimate_columns("common_founder", "pair_time", "divergence", "fst"),
]
_SPECTRUM_COLUMNS = ["site", "samples", "replicates", "count", *estimate_columns("branch_length")]
_MOST_NAMED = 4


@dataclass(frozen=True)
class SiteTables:
    """One case's rows of sites.csv and of spectrum.csv."""

    pairs: pd.DataFrame
    spectrum: pd.DataFrame

    @property
    def each_site(self) -> pd.DataFrame:
        """The rows that pair a site with itself."""
        return self.pairs[self.pairs.site_a == self.pairs.site_b]


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return one genealogy's statistics by pair of sites, and the sites' spectra end to end.

    They are NaN where a site has no samples.
    """
    sites = context.simulation.sites
    groups = [np.flatnonzero(replicate.tree_site == k).astype(np.int32) for k in range(len(sites))]
    sizes = np.array([len(group) for group in groups])
    sampled = np.flatnonzero(sizes)
    divergence, common_founder = np.full((2, len(sites), len(sites)), np.nan)
    spectra = [np.full(site.samples - 1, np.nan) for site in sites]
    if len(sampled):
        trees = replicate.tree_sequence()
        first, second = np.triu_indices(len(sampled))
        divergence[sampled[first], sampled[second]] = trees.divergence(
            [groups[k] for k in sampled], np.column_stack([first, second]), mode="branch"
        )
        for k in sampled:
            spectrum = trees.allele_frequency_spectrum([groups[k]], mode="branch", polarised=True)
            spectra[k] = spectrum[1:-1]
        common_founder = _pairs_with_one_founder(replicate, groups) / (
            np.outer(sizes, sizes) - np.diag(sizes)
        )
    pairs = np.triu_indices(len(sites))
    return {
        "divergence": divergence[pairs],
        "common_founder": common_founder[pairs],
        "age": replicate.end_time - replicate.site_time,
        "is_sampled": sizes > 0,
        "spectra": np.concatenate(spectra),
    }


def _pairs_with_one_founder(replicate: Replicate, groups: list[np.ndarray]) -> np.ndarray:
    """Return, by two sites, how many ordered pairs of distinct samples share their founder."""
    roots, founders = np.unique(founders_of(replicate.tree_parent), return_inverse=True)
    counts = np.array([np.bincount(founders[group], minlength=len(roots)) for group in groups])
    return counts @ counts.T - np.diag(counts.sum(axis=1))


def analyse(
    context: CaseContext,
    divergence: np.ndarray,
    common_founder: np.ndarray,
    age: np.ndarray,
    is_sampled: np.ndarray,
    spectra: np.ndarray,
) -> SiteTables:
    """Average each statistic over the replicates in which its sites have samples."""
    sites, model = context.simulation.sites, context.model
    a, b = np.triu_indices(len(sites))
    names = np.array([site.name for site in sites], object)
    x, y = np.transpose([site.region.middle_in(model.space) for site in sites])
    from_start = np.array([site.distance_from_start(model) for site in sites])
    times = np.array([np.nan if site.exact_time is None else site.time for site in sites])
    both_sampled = is_sampled[:, a] & is_sampled[:, b]
    is_unreached = np.isnan(age[:, a] + age[:, b])
    diversity = divergence[:, a == b]
    within = (diversity[:, a] + diversity[:, b]) / 2
    columns = (
        *(names[a], names[b], np.hypot(x[a] - x[b], model.space.wrapped(y[a] - y[b]))),
        *(from_start[a], from_start[b], times[a], times[b], both_sampled.sum(axis=0)),
        *((~both_sampled & ~is_unreached).mean(axis=0), is_unreached.mean(axis=0)),
        *mean_share(common_founder),
        *mean_of_known((divergence + age[:, a] + age[:, b]) / 2),
        *mean_of_known(divergence),
        *ratio_of_means(divergence - within, divergence + within),  # which is tskit's F_ST
    )
    if len(missed := names[~is_sampled.all(axis=0)]):
        context.result.remarks.append(
            f"some replicates have no samples at {first_few(missed, _MOST_NAMED)}, as the site was "
            "empty or the run had ended; its means leave those out, and sites.csv counts them"
        )
    pairs = pd.DataFrame(dict(zip(_PAIR_COLUMNS, columns, strict=True)))
    return SiteTables(pairs, _spectrum_rows(context, mean_of_known(spectra), is_sampled))


def _spectrum_rows(context: CaseContext, means: Estimates, is_sampled: np.ndarray) -> pd.DataFrame:
    sites = context.simulation.sites
    sizes = np.array([site.samples for site in sites])
    by_site = np.array([site.name for site in sites], object), sizes, is_sampled.sum(axis=0)
    counts = np.concatenate([np.arange(1, size) for size in sizes])
    columns = *(np.repeat(column, sizes - 1) for column in by_site), counts, *means
    return pd.DataFrame(dict(zip(_SPECTRUM_COLUMNS, columns, strict=True)))


def _table(part: str, columns: list[str], results: Results) -> pd.DataFrame:
    parts = [
        pd.DataFrame(name_cells(result) | dict(getattr(result.details[SiteTables], part)))
        for result in results
        if SiteTables in result.details
    ]
    return joined(parts, columns)


def _printed_rows(result: CaseResult) -> Iterator[Cells]:
    tables = result.details.get(SiteTables)
    for row in tables.each_site.itertuples() if tables else ():
        yield [
            ("site", row.site_a),
            ("replicates", str(row.replicates)),
            ("from the start", f"{row.from_start_a:.6g}"),
            ("time", "end" if np.isnan(row.time_a) else f"{row.time_a:.6g}"),
            ("diversity", estimate_text(row.divergence, row.divergence_se)),
            ("common founder", estimate_text(row.common_founder, row.common_founder_se)),
        ]


SECTION = ReportSection(
    name="sites",
    heading="Sampling sites",
    table_title="Sampling sites, with their diversity in units of branch length",
    own_rows=_printed_rows,
    file="sites.csv",
)
TOPIC = Topic(
    suits_varying_speed=True,
    applies=lambda context: bool(context.simulation.sites),
    extract=extract,
    analyse=analyse,
    section=SECTION,
    tables={
        "sites": partial(_table, "pairs", _PAIR_COLUMNS),
        "spectrum": partial(_table, "spectrum", _SPECTRUM_COLUMNS),
    },
)
