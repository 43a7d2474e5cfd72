"""Writing the report: one self-contained page, with its figures and tables as files too."""

import base64
import multiprocessing
import signal
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import jinja2

from slfvrun.analysis.study import Study
from slfvrun.analysis.summary import TextTable
from slfvrun.machine import allowed_cpus, end_with_parent
from slfvrun.report.contents import Plate, sections
from slfvrun.report.style import encoded, house_style
from slfvrun.report.text_tables import latex
from slfvrun.store.atomic import publish
from slfvrun.version import __version__

_KINDS = ("png", "pdf")
_plates: Sequence[Plate] = ()  # forked processes inherit these, which cannot be pickled


def write_report(study: Study, folder: Path) -> Path:
    contents = sections(study)
    items = [item for section in contents.values() for item in section]
    plates, pictures = [item for item in items if isinstance(item, Plate)], {}
    for plate, files in zip(plates, _draw_all(plates), strict=True):
        for kind, content in files.items():
            publish(folder / "figures" / f"{plate.name}.{kind}", content)
        pictures[plate.name] = base64.b64encode(files["png"]).decode()
    for table in (item for item in items if isinstance(item, TextTable)):
        publish(folder / "latex" / f"{table.name}.tex", latex(table))
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    page = environment.get_template("page.html").render(
        study=study,
        replicates=sum(each.replicates for each in study.results),
        sections=contents,
        pictures=pictures,
        version=__version__,
        provenance={name: _provenance(shards) for name, shards in study.provenance.items()},
    )
    publish(folder / "report.html", page)
    return folder / "report.html"


def _draw(number: int) -> dict[str, bytes]:
    with house_style():
        figure = _plates[number].draw()
        return {kind: encoded(figure, kind) for kind in _KINDS}


def _draw_all(plates: Sequence[Plate]) -> list[dict[str, bytes]]:
    global _plates
    _plates, workers = plates, min(allowed_cpus(), 8)
    if workers == 1 or sys.platform != "linux":
        return list(map(_draw, range(len(plates))))
    with ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _start_helper) as pool:
        return list(pool.map(_draw, range(len(plates))))


def _start_helper() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    end_with_parent(signal.SIGKILL)


def _provenance(shards: list[dict[str, Any]]) -> dict[str, str]:
    def distinct(values: Any) -> str:
        found = list(dict.fromkeys(values))
        return "; ".join(found[:5]) + f"; and {len(found) - 5} more" * (len(found) > 5)

    if not shards:
        return {}
    created = sorted(each["created"] for each in shards)
    return {
        "shards": f"{len(shards)}, written from {created[0]} to {created[-1]}",
        "software": distinct(", ".join(map(" ".join, each["software"].items())) for each in shards),
        "machines": distinct(f"{each['host']} ({each['system']})" for each in shards),
        "commands": distinct(" ".join(["slfvrun", *each["command"][1:]]) for each in shards),
    }
