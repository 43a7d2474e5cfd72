"""slurm.json: how an experiment was last submitted, so that its folder is enough to finish it."""

import json
from dataclasses import dataclass
from pathlib import Path

from slfvrun.config.slurm import Site, read_slurm
from slfvrun.config.tree import Node, from_plain
from slfvrun.errors import InputError
from slfvrun.store.atomic import publish
from slfvrun.store.layout import Folder
from slfvrun.store.records import MALFORMED, read_record

VERSION = 1


@dataclass(frozen=True)
class LastSubmit:
    path: Path  # of the experiment's folder then, which may have been a link
    source: tuple[str, ...]  # the config, and its --set flags
    slurm: Node | None  # what those gave
    site: Site | None  # unless it was the usual one


def _path(folder: Folder) -> Path:
    return folder.path / "slurm.json"


def write_last_submit(folder: Folder, last: LastSubmit) -> None:
    site = last.site
    record = {
        "format_version": VERSION,
        "path": str(last.path),
        "source": last.source,
        "slurm": last.slurm.plain() if last.slurm else None,
        "site": {"path": str(site.path), "slurm": site.section.plain()} if site else None,
    }
    publish(_path(folder), json.dumps(record, indent=1) + "\n")


def is_damaged(folder: Folder) -> bool:
    return _path(folder).exists() and read_last_submit(folder) is None


def read_last_submit(folder: Folder) -> LastSubmit | None:
    """None if there was none, or if its record is damaged."""
    record = read_record(_path(folder), VERSION)
    if record is None:
        return None

    def section(plain: object) -> Node:
        node = from_plain(plain, str(_path(folder)))
        read_slurm(node)
        return node

    try:
        site = record["site"]
        return LastSubmit(
            path=Path(record["path"]),
            source=tuple(map(str, record["source"])),
            slurm=section(record["slurm"]),
            site=Site(Path(site["path"]), section(site["slurm"])) if site else None,
        )
    except (*MALFORMED, InputError):
        return None
