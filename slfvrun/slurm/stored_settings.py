"""A stored experiment with the SLURM settings that were last given for it."""

import contextlib
import logging
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from slfvrun.config.experiment import Experiment, slurm_section
from slfvrun.config.slurm import read_site
from slfvrun.errors import InputError
from slfvrun.slurm.last_submit import is_damaged, read_last_submit
from slfvrun.store.layout import Folder
from slfvrun.store.stored_experiments import stored_cases

log = logging.getLogger(__name__)


def stored_experiment(folder: Folder) -> Experiment:
    """With its SLURM settings.

    They are read afresh from the config and site file if those are still there, so that mending
    one has an effect.
    """
    experiment = stored_cases(folder)
    last = read_last_submit(folder)
    if is_damaged(folder):
        log.warning("%s has lost its SLURM settings; repeat any --site FILE", folder.path)
    source = last.source if last else experiment.source
    slurm = last.slurm if last else None
    site = last.site if last else None
    if source:
        with _if_readable(source[0]):
            if not last:  # an older release kept only the flags
                slurm = slurm_section(source, with_config=False)
            slurm = slurm_section(source)
    if site:
        with _if_readable(site.path):
            site = read_site(site.path)
    return replace(experiment, source=source, slurm=slurm, site=site)


@contextlib.contextmanager
def _if_readable(path: Path | str) -> Iterator[None]:
    try:
        yield
    except (InputError, ValueError) as error:
        if os.path.isfile(path):  # noqa: PTH113 (it never raises)
            log.warning("%s; the SLURM settings that it last gave are kept", error)
