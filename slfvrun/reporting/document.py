"""Writing the report: one self-contained page, with its figures and tables as files too."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import jinja2

from slfvrun.analysis.output.advice import (
    Omission,
    drift_advice,
    find_omissions,
    omission_advice,
    withheld_sentences,
)
from slfvrun.analysis.output.summary import TextTable
from slfvrun.analysis.study import Study, analyse_study
from slfvrun.analysis.topics.catalogue import SECTIONS
from slfvrun.config.case import Case
from slfvrun.config.overrides import Overrides
from slfvrun.errors import note_level
from slfvrun.reporting.contents import ReportItem, report_contents
from slfvrun.reporting.drawing import Drawing, NotDrawn, draw_all
from slfvrun.reporting.figures import FigureSpec
from slfvrun.reporting.latex import table_latex
from slfvrun.reporting.opening import differences_sentence, model_sentence, speed_sentence
from slfvrun.reporting.opening_picture import opening_picture
from slfvrun.reporting.selection import match_cases, select_cases
from slfvrun.results.losses import REPORT_COUNTS, report_counts
from slfvrun.results.stored_experiments import stored_experiment
from slfvrun.store.layout import check_output_folder, find_experiments
from slfvrun.store.outputs import replace_outputs
from slfvrun.text import count_text, first_few
from slfvrun.version import __version__

_PAGE = "report.html"
_LEDGER = ".slfvrun-report"  # the list of the files that the last report wrote
_MOST_NAMED = 5  # names in one list

log = logging.getLogger(__name__)


def analyse_and_report(
    folder: Path, out: Path, overrides: Overrides, *, cases: Sequence[str], progress: bool
) -> Path:
    """Analyse a results folder, write its report into `out`, and return the page's path."""
    check_output_folder(out)
    if cases:  # a misspelt name should not wait for the analysis
        stored = [
            (name, case.name)
            for name, experiment in find_experiments(folder).items()
            for case in stored_experiment(experiment).cases
        ]
        match_cases(stored, cases)
    study = analyse_study(folder, overrides, progress=progress, out=out)
    return write_report(study, out, cases=cases, progress=progress)


def write_report(
    study: Study, folder: Path, *, cases: Sequence[str] = (), progress: bool = False
) -> Path:
    """Write the report into a folder, and return the page's path. `cases` picks those to draw."""
    parts = report_contents(study, cases)
    items = [item for part in parts.values() for item in part]
    selected = select_cases(study.results, cases)
    described = next((result for result in selected if result.replicates), study.results[0])
    opening = None
    if described.replicates:
        opening = opening_picture(described.case, study.seeds[described.experiment] or 0)
    specs = [item for item in (opening, *items) if isinstance(item, FigureSpec)]
    files = {}
    pictures = {}
    for spec, drawing in zip(specs, draw_all(specs, progress), strict=True):
        if isinstance(drawing, NotDrawn):
            log.log(note_level(), "the report goes without its opening picture: %s", drawing.reason)
            opening = None
            continue
        files[f"figures/{spec.name}.png"] = drawing.png
        files[f"figures/{spec.name}.pdf"] = drawing.pdf
        pictures[spec.name] = drawing
    for item in items:
        if isinstance(item, TextTable):
            files[f"latex/{item.name}.tex"] = table_latex(item).encode()
    page = _render_page(study, parts, pictures, described=described.case, opening=opening)
    files[_PAGE] = page.encode(errors="surrogateescape")
    counts = [(result.experiment, result.case.name, result.replicates) for result in study.results]
    files[REPORT_COUNTS] = report_counts(counts)
    replace_outputs(files, ledger=folder / _LEDGER)
    return folder / _PAGE


def _render_page(
    study: Study,
    parts: dict[str, list[ReportItem]],
    pictures: dict[str, Drawing],
    described: Case,
    opening: FigureSpec | None,
) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    results = study.results
    replicates = sum(result.replicates for result in results)
    # Every case is checked for each quantity that the page can show.
    to_check = {quantity: results for listed in SECTIONS.values() for quantity in listed}
    omissions = find_omissions(to_check)
    experiment_names = list(study.seeds)
    return environment.get_template("page.html").render(
        study=study,
        title=first_few(experiment_names, _MOST_NAMED),
        model=model_sentence(described),
        differences=differences_sentence(results, described),
        finding=speed_sentence(results),
        size=f"{count_text(replicates, 'replicate')} in {count_text(len(results), 'case')}",
        opening=opening,
        drift=drift_advice(to_check, study.family_fits),
        withheld=" ".join(withheld_sentences(omissions)),
        advice=omission_advice(omissions, study.family_fits),
        reasons=_reason_lines(omissions),
        sections=parts,
        pictures=pictures,
        version=__version__,
        provenance={name: _provenance_facts(shards) for name, shards in study.provenance.items()},
    )


def _reason_lines(omissions: Sequence[Omission]) -> Iterator[str]:
    cases: dict[tuple[str, str], list[str]] = defaultdict(list)
    for omission in omissions:
        reason = f"{omission.cause}; {omission.remedy}"
        cases[omission.quantity.label, reason].append(omission.result.case.name)
    for (label, reason), names in cases.items():
        yield f"{label}, for {first_few(names, _MOST_NAMED, '; ')}: {reason}."


def _provenance_facts(shards: list[dict[str, Any]]) -> dict[str, str]:
    if not shards:
        return {}
    created = sorted(shard["created"] for shard in shards)
    facts = {
        "software": [", ".join(map(" ".join, shard["software"].items())) for shard in shards],
        "machines": [f"{shard['host']} ({shard['system']})" for shard in shards],
        "commands": [" ".join(["slfvrun", *shard["command"][1:]]) for shard in shards],
    }
    return {
        "shards": f"{len(shards)}, written from {created[0]} to {created[-1]}",
        **{name: first_few(values, _MOST_NAMED, "; ") for name, values in facts.items()},
    }
