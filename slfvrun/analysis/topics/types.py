"""Genetic types along the front, and how fast their diversity decays."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from slfvrun.analysis import colonies
from slfvrun.analysis.genetics import fit_or_advise, longer_run
from slfvrun.analysis.output.frames import curve_table
from slfvrun.analysis.quantities import Estimator
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.resampling import Band, Curve
from slfvrun.analysis.topic import Results, Section, Topic
from slfvrun.analysis.topics import width
from slfvrun.analysis.workbench import Setup, Workbench
from slfvrun.model.replicate import Replicate


def _decay_of(curve: str) -> Estimator:
    return Estimator(
        name=f"{curve}_decay", curve=curve, fitter=fits.power, transform=np.negative, window="types"
    )


SECTORS_DECAY = _decay_of("sectors")
SURVIVING_TYPES_DECAY = _decay_of("surviving_types")
HETEROZYGOSITY_DECAY = _decay_of("heterozygosity")
LOCAL_HETEROZYGOSITY_DECAY = _decay_of("local_heterozygosity")
DECAYS = (SECTORS_DECAY, SURVIVING_TYPES_DECAY, HETEROZYGOSITY_DECAY, LOCAL_HETEROZYGOSITY_DECAY)

SECTION = Section(
    name="types",
    heading="Genetic types",
    table_title="Genetic types: a quantity falls as time to the minus its decay",
)


class Diversity(NamedTuple):
    """Of one front."""

    sectors: int
    surviving_types: int
    heterozygosity: float
    local_heterozygosity: float


@dataclass(frozen=True)
class Kept:
    """By profile time."""

    sectors: np.ndarray
    surviving_types: np.ndarray
    heterozygosity: np.ndarray
    local_heterozygosity: np.ndarray
    position: np.ndarray  # the front's mean, which is its radius if it has rays


@dataclass(frozen=True)
class Types:
    sectors: Band
    sectors_slopes: Band
    surviving_types: Band
    heterozygosity: Band
    local_heterozygosity: Band


def applies(setup: Setup) -> bool:
    if not setup.case.simulation.record.types:
        return False
    setup.require_profiles()
    return True


def keep(replicate: Replicate, setup: Setup) -> Kept:
    position = setup.geometry.lengths(replicate.profiles[setup.profile_indices]).mean(axis=1)
    fronts = [
        diversity(types, lag=_lines_in_an_event(setup, radius), periodic=setup.geometry.wraps)
        for types, radius in zip(
            replicate.front_types[setup.profile_indices], position, strict=True
        )
    ]
    return Kept(
        sectors=np.array([each.sectors for each in fronts], float),
        surviving_types=np.array([each.surviving_types for each in fronts], float),
        heterozygosity=np.array([each.heterozygosity for each in fronts]),
        local_heterozygosity=np.array([each.local_heterozygosity for each in fronts]),
        position=position,
    )


def _lines_in_an_event(setup: Setup, radius: float) -> float:
    """Rays spread apart, so that for them it depends on the front's radius."""
    model = setup.case.simulation.model
    if model.on_lattice:
        return max(round(setup.geometry.event_rows), 1)
    if not model.radial:
        return setup.geometry.event_rows
    size = float(max(model.law.largest))
    way_round = max(2 * math.pi * radius, 2 * size)  # no two points are over half of it apart
    return len(setup.geometry.y) * size / way_round


def diversity(types: np.ndarray, lag: float, periodic: bool) -> Diversity:
    """The local heterozygosity compares lines `lag` apart, interpolating between whole lags."""
    lines = len(types)

    def differ(distance: int) -> np.ndarray:
        unlike = types != np.roll(types, distance)
        return unlike if periodic else unlike[distance:]

    local = math.nan
    if math.ceil(lag) < lines:
        nearer = differ(math.floor(lag)).mean()
        local = nearer + lag % 1 * (differ(math.ceil(lag)).mean() - nearer)
    _, counts = np.unique(types, return_counts=True)
    walls = int(differ(1).sum())
    return Diversity(
        sectors=max(walls, 1) if periodic else walls + 1,
        surviving_types=len(counts),
        heterozygosity=1 - np.sum((counts / lines) ** 2),
        local_heterozygosity=local,
    )


def analyse(kept: Kept, work: Workbench) -> Types:
    case = work.setup.case
    model = case.simulation.model

    def decaying(values: np.ndarray, exponent: Estimator) -> Curve:
        curve = work.mean_curve(work.setup.profile_t, values)
        # On a growing circle the sectors level off, and no power of time describes them.
        if not model.radial:
            advice = f"{longer_run(case)}, or domain.height or record.profiles.per_decade"
            fit_or_advise(work, exponent, curve, width.late_times(work, factor=10), advice)
        return curve

    sectors = decaying(kept.sectors, SECTORS_DECAY)
    if model.radial:
        colonies.count_survivors(work, sectors, radius=work.mean_curve(sectors.x, kept.position))
    return Types(
        sectors=sectors.band(),
        sectors_slopes=fits.local_slopes(sectors),
        surviving_types=decaying(kept.surviving_types, SURVIVING_TYPES_DECAY).band(),
        heterozygosity=decaying(kept.heterozygosity, HETEROZYGOSITY_DECAY).band(),
        local_heterozygosity=decaying(kept.local_heterozygosity, LOCAL_HETEROZYGOSITY_DECAY).band(),
    )


def tables(results: Results) -> dict[str, pd.DataFrame]:
    table = curve_table(
        results,
        Types,
        abscissa="t",
        columns={
            "sectors": lambda found: found.sectors,
            "surviving_types": lambda found: found.surviving_types,
            "heterozygosity": lambda found: found.heterozygosity,
            "local_heterozygosity": lambda found: found.local_heterozygosity,
        },
    )
    return {"types": table, "colonies": colonies.table(results)}


TOPIC = Topic(
    applies=applies,
    keep=keep,
    analyse=analyse,
    quantities=(*DECAYS, colonies.SURVIVING_SECTORS),
    section=SECTION,
    tables=tables,
    across=colonies.against_the_radius,
    remarks=colonies.remarks,
)
