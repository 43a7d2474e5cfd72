"""Helpers of the genetic topics."""

from collections.abc import Callable, Mapping

import pandas as pd

from slfvrun.analysis.output.frames import names_of, table_of
from slfvrun.analysis.quantities import Estimator
from slfvrun.analysis.result import Record, having
from slfvrun.analysis.stats.resampling import Band, Curve
from slfvrun.analysis.stats.windows import DefaultWindow
from slfvrun.analysis.topic import Results
from slfvrun.analysis.workbench import Workbench
from slfvrun.config.case import Case


def longer_run(case: Case) -> str:
    """Advice, with the keys that limit this case."""
    simulation = case.simulation
    size = "domain.radius" if simulation.model.radial else "domain.width"
    return f"raise {size}" if isinstance(simulation.stop, str) else f"raise stop.time and {size}"


def fit_or_advise(
    work: Workbench, estimator: Estimator, curve: Curve, default: DefaultWindow, advice: str
) -> None:
    work.fit(estimator, curve, default)
    if estimator in work.result.gaps:
        cause, _, _ = work.result.gaps[estimator].partition("; ")
        work.result.leave_out([estimator], f"{cause}; {advice}")


def slope_table(
    results: Results, kind: type[Record], curves: Mapping[str, Callable[[Record], Band]]
) -> pd.DataFrame:
    """One row for each case, curve and point."""
    rows = []
    for result, found in having(kind, results):
        for curve, band_of in curves.items():
            band = band_of(found)
            rows += [
                names_of(result) | {"curve": curve, "at": x, "slope": slope, "slope_se": error}
                for x, slope, error in zip(band.x, band.value, band.error, strict=True)
            ]
    return table_of(rows, ["curve", "at", "slope", "slope_se"])
