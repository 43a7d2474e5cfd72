"""slurm.json: how an experiment was last submitted, so that its folder is enough to finish it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from slfvrun.config.experiment import Experiment, slurm_section
from slfvrun.config.slurm import Change, Site, laid_over, over_site, read_slurm, usual_site
from slfvrun.config.tree import Node, from_plain
from slfvrun.errors import InputError
from slfvrun.store.atomic import publish
from slfvrun.store.layout import Folder
from slfvrun.store.manifest import recover_manifest
from slfvrun.store.records import MALFORMED, read_record

VERSION = 1


@dataclass(frozen=True)
class LastSubmit:
    path: Path  # of the experiment's folder then, which may have been a link
    source: tuple[str, ...]  # the config, and its --set flags
    slurm: Node | None  # what those gave
    site: Site | None  # unless it was the usual one
    usual_site: Site | None  # if that was used, as it then read; 0.2.0 did not keep it


def _path(folder: Folder) -> Path:
    return folder.path / "slurm.json"


def write_last_submit(folder: Folder, last: LastSubmit) -> None:
    def plain(site: Site | None) -> dict[str, object] | None:
        return {"path": str(site.path), "slurm": site.section.plain()} if site else None

    record = {
        "format_version": VERSION,
        "path": str(last.path),
        "source": last.source,
        "slurm": last.slurm.plain() if last.slurm else None,
        "site": plain(last.site),
        "usual_site": plain(last.usual_site),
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

    def site(plain: dict[str, str] | None) -> Site | None:
        return Site(Path(plain["path"]), section(plain["slurm"])) if plain else None

    try:
        return LastSubmit(
            path=Path(record["path"]),
            source=tuple(map(str, record["source"])),
            slurm=section(record["slurm"]),
            site=site(record["site"]),
            usual_site=site(record.get("usual_site")),
        )
    except (*MALFORMED, InputError):
        return None


def change_since_last_submit(folder: Folder, experiment: Experiment, site: Site | None) -> Change:
    """Return what the user has changed, given the site file that is named now.

    A `--set` flag that is not repeated is no change, and nor is a site file that is not named or
    not found. Without a record of the last submit, only new flags are.
    """
    last = read_last_submit(folder)
    flags = _flags(experiment.source) if experiment.source else experiment.slurm
    if last is None:
        stored = recover_manifest(folder)
        earlier = _flags(stored.source) if stored else None
        return Change(read_slurm(earlier), read_slurm(laid_over(earlier, flags)))
    slurm = laid_over(laid_over(experiment.slurm, _flags(last.source)), flags)
    return Change(
        before=over_site(last.slurm, last.site or last.usual_site),
        after=over_site(slurm, site or last.site or usual_site() or last.usual_site),
    )


def _flags(source: Sequence[str]) -> Node | None:
    """Return the `slurm` section that the `--set` flags of a source give by themselves."""
    try:
        return slurm_section(source, with_config=False)
    except (InputError, ValueError):  # there is no source, or it is damaged
        return None
