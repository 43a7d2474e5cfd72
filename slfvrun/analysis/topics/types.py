"""Genetic types along the front, and how fast their diversity decays."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from slfvrun.analysis import fits
from slfvrun.analysis.frames import curve_table
from slfvrun.analysis.quantities import Estimator
from slfvrun.analysis.resampling import Band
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

SECTION = Section(
    name="types",
    heading="Genetic types",
    table_title="Genetic types: each quantity falls as time to the minus this power",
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


@dataclass(frozen=True)
class Types:
    sectors: Band
    surviving_types: Band
    heterozygosity: Band
    local_heterozygosity: Band


def applies(setup: Setup) -> bool:
    if not setup.case.simulation.record.types:
        return False
    setup.require_profiles()
    return True


def keep(replicate: Replicate, setup: Setup) -> Kept:
    one_event = max(round(setup.geometry.event_rows), 1)
    fronts = [
        diversity(types, lag=one_event, periodic=setup.geometry.wraps)
        for types in replicate.front_types[setup.profile_indices]
    ]
    return Kept(
        sectors=np.array([each.sectors for each in fronts], float),
        surviving_types=np.array([each.surviving_types for each in fronts], float),
        heterozygosity=np.array([each.heterozygosity for each in fronts]),
        local_heterozygosity=np.array([each.local_heterozygosity for each in fronts]),
    )


def diversity(types: np.ndarray, lag: int, periodic: bool) -> Diversity:
    """The local heterozygosity compares rows that are `lag` apart."""

    def differ(distance: int) -> np.ndarray:
        unlike = types != np.roll(types, distance)
        return unlike if periodic else unlike[distance:]

    rows = len(types)
    _, counts = np.unique(types, return_counts=True)
    walls = int(differ(1).sum())
    return Diversity(
        sectors=max(walls, 1) if periodic else walls + 1,
        surviving_types=len(counts),
        heterozygosity=1 - np.sum((counts / rows) ** 2),
        local_heterozygosity=differ(lag).mean() if lag < rows else np.nan,
    )


def analyse(kept: Kept, work: Workbench) -> Types:
    def decaying(values: np.ndarray, exponent: Estimator) -> Band:
        curve = work.mean_curve(work.setup.profile_t, values)
        work.fit(exponent, curve, width.late_times(work, factor=10))
        return curve.band()

    return Types(
        sectors=decaying(kept.sectors, SECTORS_DECAY),
        surviving_types=decaying(kept.surviving_types, SURVIVING_TYPES_DECAY),
        heterozygosity=decaying(kept.heterozygosity, HETEROZYGOSITY_DECAY),
        local_heterozygosity=decaying(kept.local_heterozygosity, LOCAL_HETEROZYGOSITY_DECAY),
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
    return {"types": table}


TOPIC = Topic(
    applies=applies,
    keep=keep,
    analyse=analyse,
    quantities=(
        SECTORS_DECAY,
        SURVIVING_TYPES_DECAY,
        HETEROZYGOSITY_DECAY,
        LOCAL_HETEROZYGOSITY_DECAY,
    ),
    section=SECTION,
    tables=tables,
)
