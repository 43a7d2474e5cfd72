"""Keeping the maps of an experiment's cases in its folder, so that it needs no other file."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from slfvrun.config.case import Case
from slfvrun.model.habitats.contents import MapContents
from slfvrun.store.blobs import read_blob, write_blob
from slfvrun.store.layout import ExperimentFolder


def _contents_in(cases: Iterable[Case]) -> set[MapContents]:
    maps = (case.simulation.model.habitat.map for case in cases)
    return {each.contents for each in maps if each}


def store_maps(folder: ExperimentFolder, cases: Iterable[Case]) -> None:
    """Write any of the cases' maps that a folder lacks, or has a damaged copy of."""
    for contents in _contents_in(cases):
        write_blob(folder, contents.file)


def offer_stored_maps(folder: ExperimentFolder, cases: Iterable[Case]) -> None:
    """Tell the cases' maps that a folder may have a copy, which is read only if it is needed."""
    for contents in _contents_in(cases):
        absolute = replace(folder, path=folder.path.absolute())
        read = partial(read_blob, absolute, contents.digest)
        contents.stored_copies[absolute.blobs / contents.digest] = read
