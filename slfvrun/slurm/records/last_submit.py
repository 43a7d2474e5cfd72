"""slurm.json: how an experiment was last submitted, so that its folder is enough to finish it."""

import contextlib
import json
import logging
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from slfvrun.config.experiment import Experiment, split_source
from slfvrun.config.overrides import read_overrides
from slfvrun.config.parser import parse_file
from slfvrun.errors import InputError
from slfvrun.keys.tree import Node, from_python, normalise_keys
from slfvrun.results.stored_experiments import stored_experiment
from slfvrun.slurm.settings.section import (
    SlurmSettings,
    apply_overrides,
    merge_sections,
    read_settings,
    section_of,
)
from slfvrun.slurm.settings.site import SiteFile, default_site_file, named_site_file, read_site_file
from slfvrun.store.atomic import write_atomically
from slfvrun.store.json_files import MALFORMED_JSON_ERRORS, read_versioned_json
from slfvrun.store.layout import ExperimentFolder

LAST_SUBMIT_VERSION = 1
_FILE_NAME = "slurm.json"

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SubmitRecord:
    """Where an experiment's SLURM settings come from, at this `submit` or an earlier one."""

    path: Path  # the experiment's folder at that time, which may be a link
    source: tuple[str, ...]  # the config's path and its --set flags
    section: Node | None  # the `slurm` section that the source gives
    named_site: SiteFile | None = None  # the site file that --site or $SLFVRUN_SITE names
    default_site: SiteFile | None = None  # used if none is named

    @property
    def settings(self) -> SlurmSettings:
        """The settings that the section and the site file give together."""
        site = self.named_site or self.default_site
        # An empty section would replace the site's.
        section = self.section if self.section and self.section.value is not None else None
        return read_settings(merge_sections(site.section if site else None, section))


@dataclass(frozen=True)
class ResumedExperiment(Experiment):
    """An experiment that was read from its folder, with the site file that was last named."""

    site: SiteFile | None = None


def new_record(experiment: Experiment, out: Path, site_flag: Path | None = None) -> SubmitRecord:
    """Return the record of submitting an experiment to a results folder now.

    Its site file is the one that `--site` names, or else the one of a resumed experiment, or else
    $SLFVRUN_SITE, or else the default one.
    """
    named = experiment.site if isinstance(experiment, ResumedExperiment) else None
    if site_flag or not named:
        named = named_site_file(site_flag)
    path = Path(os.path.realpath(out), experiment.name)  # unlike `resolve`, this never raises
    default = None if named else default_site_file()
    return SubmitRecord(path, experiment.source, section_of(experiment), named, default)


def write_last_submit(last: SubmitRecord) -> None:
    """Write the record of a submit into the experiment's folder."""

    def site_to_json(site: SiteFile | None) -> dict[str, Any] | None:
        return {"path": str(site.path), "slurm": site.section.to_python()} if site else None

    stored = {
        "format_version": LAST_SUBMIT_VERSION,
        "path": str(last.path),
        "source": last.source,
        "slurm": last.section.to_python() if last.section else None,
        "site": site_to_json(last.named_site),
        "usual_site": site_to_json(last.default_site),
    }
    write_atomically(last.path / _FILE_NAME, json.dumps(stored, indent=1) + "\n")


def read_last_submit(folder: ExperimentFolder) -> SubmitRecord | None:
    """Return the record of an experiment's last submit, or None if it is missing or damaged."""
    path = folder.path / _FILE_NAME
    stored = read_versioned_json(path, LAST_SUBMIT_VERSION)
    if stored is None:
        return None

    def section_in(mapping: dict[str, Any]) -> Node:
        section = from_python(mapping["slurm"], str(path))
        read_settings(section)  # this raises InputError if it is damaged
        return section

    def site_from_json(site: dict[str, Any] | None) -> SiteFile | None:
        return SiteFile(Path(site["path"]), section_in(site)) if site else None

    try:
        return SubmitRecord(
            path=Path(stored["path"]),
            source=tuple(map(str, stored["source"])),
            section=section_in(stored),
            named_site=site_from_json(stored["site"]),
            default_site=site_from_json(stored.get("usual_site")),
        )
    except (*MALFORMED_JSON_ERRORS, InputError):
        return None


def resume_experiment(folder: ExperimentFolder) -> ResumedExperiment:
    """Return the experiment in a folder, with the SLURM settings that were last given for it.

    They are read afresh from the config and the site file if those are still there, so that
    a correction to either file takes effect.
    """
    stored = stored_experiment(folder)
    last = read_last_submit(folder)
    if last is None:  # the source is also stored with the experiment itself
        last = SubmitRecord(folder.path, stored.source, section_from_flags(stored.source))
        if (folder.path / _FILE_NAME).exists():
            log.warning("%s has lost its SLURM settings; repeat any --site FILE", folder.path)
    section = last.section
    site = last.named_site
    if last.source:
        with _warn_if_unreadable(last.source[0]):
            section = _section_from_source(last.source, with_config=True)
    if site:
        with _warn_if_unreadable(site.path):
            site = read_site_file(site.path)
    return ResumedExperiment(
        stored.name, stored.seed, stored.cases, source=last.source, slurm=section, site=site
    )


def section_from_flags(source: Sequence[str]) -> Node | None:
    """Return the `slurm` section that the `--set` flags of a source give by themselves."""
    try:
        return _section_from_source(source, with_config=False)
    except (InputError, ValueError):  # there is no source, or it is damaged
        return None


def _section_from_source(source: Sequence[str], with_config: bool) -> Node | None:
    """Return the checked `slurm` section of a source's flags, over that of its config if asked."""
    path, overrides = split_source(source)
    section = None
    if with_config:
        root = normalise_keys(parse_file(path))
        if not isinstance(root.value, dict):
            raise root.error("this is no longer a config")
        section = root.value.get("slurm")
    section = apply_overrides(section, read_overrides(overrides))
    read_settings(section)
    return section


@contextlib.contextmanager
def _warn_if_unreadable(path: Path | str) -> Iterator[None]:
    """Suppress an error in reading a file's settings, with a warning unless the file is gone."""
    try:
        yield
    except (InputError, ValueError) as error:
        if os.path.isfile(path):  # noqa: PTH113 (it never raises)
            log.warning("%s; the SLURM settings that it last gave are kept", error)
