"""Figures of the genealogy."""

from collections.abc import Iterator

from slfvrun.analysis.study import Study
from slfvrun.report.plates import Plate


def plates(study: Study) -> Iterator[Plate]:
    yield from ()
