"""The report with its opening picture. It lies here because pictures build on reporting/."""

from collections.abc import Sequence
from pathlib import Path

from slfvrun.analysis.study import analyse
from slfvrun.config.overrides import Overrides
from slfvrun.pictures.portrait import portrait
from slfvrun.reporting.document import write_report
from slfvrun.reporting.selection import places_of
from slfvrun.store.inventory import required_manifest
from slfvrun.store.layout import check_can_hold, find_folders


def report_on(
    folder: Path, out: Path, overrides: Overrides, *, cases: Sequence[str], progress: bool
) -> Path:
    check_can_hold(out)
    if cases:  # a misspelt name should not wait for the analysis
        places_of(stored_case_names(folder), cases)
    study = analyse(folder, overrides, progress=progress)
    return write_report(study, out, cases=cases, portrait=portrait, progress=progress)


def stored_case_names(root: Path) -> list[tuple[str, str]]:
    return [
        (name, case.name)
        for name, folder in find_folders(root).items()
        for case in required_manifest(folder).cases
    ]
