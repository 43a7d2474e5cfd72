"""Writing the report: one self-contained page, with its figures and tables as files too."""

import base64
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import jinja2

from slfvrun.analysis.study import Study
from slfvrun.analysis.summary import TextTable
from slfvrun.report.contents import Item, contents
from slfvrun.report.drawing import draw_all
from slfvrun.report.latex import latex
from slfvrun.report.plates import Plate
from slfvrun.report.unlisted import unlisted_outputs
from slfvrun.store.outputs import replace_outputs
from slfvrun.version import __version__

_PAGE = "report.html"
_LEDGER = ".slfvrun-report"
_MOST_NAMED = 5


def write_report(study: Study, folder: Path) -> Path:
    parts = contents(study)
    items = [item for part in parts.values() for item in part]
    plates = [item for item in items if isinstance(item, Plate)]
    files = {}
    pictures = {}
    for plate, drawing in zip(plates, draw_all(plates), strict=True):
        files[f"figures/{plate.name}.png"] = drawing.png
        files[f"figures/{plate.name}.pdf"] = drawing.pdf
        pictures[plate.name] = base64.b64encode(drawing.png).decode()
    for item in items:
        if isinstance(item, TextTable):
            files[f"latex/{item.name}.tex"] = latex(item).encode()
    files[_PAGE] = _page(study, parts, pictures).encode(errors="surrogateescape")
    replace_outputs(files, ledger=folder / _LEDGER, find_unlisted=unlisted_outputs)
    return folder / _PAGE


def _page(study: Study, parts: dict[str, list[Item]], pictures: dict[str, str]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    return environment.get_template("page.html").render(
        study=study,
        replicates=sum(each.replicates for each in study.results),
        sections=parts,
        pictures=pictures,
        version=__version__,
        provenance={name: _provenance(shards) for name, shards in study.provenance.items()},
    )


def _provenance(shards: list[dict[str, Any]]) -> dict[str, str]:
    if not shards:
        return {}
    created = sorted(each["created"] for each in shards)
    return {
        "shards": f"{len(shards)}, written from {created[0]} to {created[-1]}",
        "software": _few(", ".join(map(" ".join, each["software"].items())) for each in shards),
        "machines": _few(f"{each['host']} ({each['system']})" for each in shards),
        "commands": _few(" ".join(["slfvrun", *each["command"][1:]]) for each in shards),
    }


def _few(values: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(values))
    text = "; ".join(distinct[:_MOST_NAMED])
    if len(distinct) > _MOST_NAMED:
        text += f"; and {len(distinct) - _MOST_NAMED} more"
    return text
