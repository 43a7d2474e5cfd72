"""Writing the report: one self-contained page, with its figures and tables as files too."""

import base64
import io
import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import jinja2
from PIL import Image

from slfvrun.analysis.output.drift_marks import drift_advice
from slfvrun.analysis.output.precision import Omission, omissions, what_to_enlarge
from slfvrun.analysis.output.summary import TextTable, quantities_of, topic_sections
from slfvrun.analysis.study import Study, analyse
from slfvrun.config.case import Case
from slfvrun.config.overrides import Overrides
from slfvrun.errors import note_level
from slfvrun.reporting.contents import Item, contents
from slfvrun.reporting.drawing import NotDrawn, draw_all
from slfvrun.reporting.latex import latex
from slfvrun.reporting.opening import differences_sentence, model_sentence, speed_sentence
from slfvrun.reporting.opening_picture import portrait
from slfvrun.reporting.plates import Plate
from slfvrun.reporting.selection import places_of, select
from slfvrun.reporting.unlisted import unlisted_outputs
from slfvrun.store.inventory import required_manifest
from slfvrun.store.layout import check_can_hold, find_folders
from slfvrun.store.outputs import replace_outputs
from slfvrun.text import count_text, first_few
from slfvrun.version import __version__

_PAGE = "report.html"
_LEDGER = ".slfvrun-report"
_MOST_NAMED = 5
_SCALE_ON_PAGE = 0.66

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Picture:
    base64: str
    width: int  # on the page


def report_on(
    folder: Path, out: Path, overrides: Overrides, *, cases: Sequence[str], progress: bool
) -> Path:
    """Analyse a results folder, write its report into `out`, and return the page's path."""
    check_can_hold(out)
    if cases:  # a misspelt name should not wait for the analysis
        stored = [
            (name, case.name)
            for name, each in find_folders(folder).items()
            for case in required_manifest(each).cases
        ]
        places_of(stored, cases)
    study = analyse(folder, overrides, progress=progress)
    return write_report(study, out, cases=cases, progress=progress)


def write_report(
    study: Study,
    folder: Path,
    *,
    cases: Sequence[str] = (),
    progress: bool = False,
) -> Path:
    """Write the report into a folder, and return the page's path. `cases` picks those to draw."""
    selection = select(study.results, cases)
    parts = contents(study, selection)
    items = [item for part in parts.values() for item in part]
    first = next((each for each in selection.results if each.replicates), study.results[0])
    opening = portrait(first.case, study.seeds[first.experiment] or 0) if first.replicates else None
    plates = [item for item in (opening, *items) if isinstance(item, Plate)]
    files = {}
    pictures = {}
    for plate, drawing in zip(plates, draw_all(plates, progress), strict=True):
        if isinstance(drawing, NotDrawn):
            log.log(note_level(), "the report goes without its opening picture: %s", drawing.reason)
            opening = None
            continue
        files[f"figures/{plate.name}.png"] = drawing.png
        files[f"figures/{plate.name}.pdf"] = drawing.pdf
        pictures[plate.name] = _picture(drawing.png)
    for item in items:
        if isinstance(item, TextTable):
            files[f"latex/{item.name}.tex"] = latex(item).encode()
    page = _page(study, parts, pictures, described=first.case, portrait=opening)
    files[_PAGE] = page.encode(errors="surrogateescape")
    replace_outputs(files, ledger=folder / _LEDGER, find_unlisted=unlisted_outputs)
    return folder / _PAGE


def _picture(png: bytes) -> _Picture:
    with Image.open(io.BytesIO(png)) as image:
        return _Picture(base64.b64encode(png).decode(), width=round(image.width * _SCALE_ON_PAGE))


def _page(
    study: Study,
    parts: dict[str, list[Item]],
    pictures: dict[str, _Picture],
    described: Case,
    portrait: Plate | None,
) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    results = study.results
    replicates = sum(each.replicates for each in results)
    quantities = [each for part in topic_sections() for each in quantities_of(part)]
    left_out = omissions(results, quantities)
    return environment.get_template("page.html").render(
        study=study,
        title=first_few(study.seeds, _MOST_NAMED),
        model=model_sentence(described),
        differences=differences_sentence(results, described),
        finding=speed_sentence(results),
        size=f"{count_text(replicates, 'replicate')} in {count_text(len(results), 'case')}",
        portrait=portrait,
        drift=drift_advice(product(results, quantities), study.families),
        advice=what_to_enlarge(left_out, study.families),
        reasons=_reasons(left_out),
        sections=parts,
        pictures=pictures,
        version=__version__,
        provenance={name: _provenance(shards) for name, shards in study.provenance.items()},
    )


def _reasons(left_out: Sequence[Omission]) -> Iterator[str]:
    cases: dict[tuple[str, str], list[str]] = defaultdict(list)
    for each in left_out:
        cases[each.quantity.label, each.reason].append(each.result.case.name)
    for (label, reason), names in cases.items():
        yield f"{label}, for {first_few(names, _MOST_NAMED, '; ')}: {reason}."


def _provenance(shards: list[dict[str, Any]]) -> dict[str, str]:
    if not shards:
        return {}
    created = sorted(each["created"] for each in shards)
    facts = {
        "software": [", ".join(map(" ".join, each["software"].items())) for each in shards],
        "machines": [f"{each['host']} ({each['system']})" for each in shards],
        "commands": [" ".join(["slfvrun", *each["command"][1:]]) for each in shards],
    }
    return {
        "shards": f"{len(shards)}, written from {created[0]} to {created[-1]}",
        **{name: first_few(values, _MOST_NAMED, "; ") for name, values in facts.items()},
    }
