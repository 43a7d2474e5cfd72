"""Site files, which hold one cluster's settings so that configs need not."""

import os
from dataclasses import dataclass
from pathlib import Path

from slfvrun.config.parser import parse_file
from slfvrun.errors import InputError
from slfvrun.keys.tree import Node, normalise_keys
from slfvrun.paths import user_path
from slfvrun.slurm.settings.section import read_settings


@dataclass(frozen=True)
class SiteFile:
    """A site file's path, and the `slurm` section that it held when it was read."""

    path: Path
    section: Node


def read_site_file(path: Path) -> SiteFile:
    """Read and check a site file, whose keys may stand at the top level or under `slurm`."""
    section = normalise_keys(parse_file(path))
    if list(section.entries) == ["slurm"]:
        section = section.entries["slurm"]
    read_settings(section)  # which raises InputError at any bad setting
    return SiteFile(path.absolute(), section)


def named_site_file(flag: Path | None) -> SiteFile | None:
    """Return the site file that the `--site` flag names, or else $SLFVRUN_SITE."""
    name = flag or os.environ.get("SLFVRUN_SITE")
    return read_site_file(user_path(name)) if name else None


def default_site_file() -> SiteFile | None:
    """Return the site file in the user's configuration folder, if there is one."""
    try:
        path = user_path(os.environ.get("XDG_CONFIG_HOME") or "~/.config") / "slfvrun/site.yaml"
    except InputError:  # there is no home folder
        return None
    return read_site_file(path) if os.path.isfile(path) else None  # noqa: PTH113 (it never raises)
