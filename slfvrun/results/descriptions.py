"""The cases that stored descriptions stand for. All that old formats need is done here.

A description is a case's JSON, and must give the key that is stored beside it. In formats before 2
it may not: if a script edited a loaded config, release 0.2.0 stored the edit but ran the original.
Such a shard is *mislabelled*. Its key still identifies what was run.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from slfvrun.config.case import Case, case_from_json, read_case
from slfvrun.config.case_keys import WHOLE_FILE_KEYS
from slfvrun.config.experiment import load_experiment, split_source
from slfvrun.errors import InputError
from slfvrun.keys.tree import from_python
from slfvrun.store.json_files import MALFORMED_JSON_ERRORS
from slfvrun.store.shard import Shard, ShardError, ShardFault

_MISLABELLED = (
    "a script edited the case's `config` after loading it, and the replicates are those of the "
    "unedited one; `simulate` with the unedited config finds them again, in this folder or in "
    "any to which the shards are copied, so delete nothing"
)


class MayBeNewer(ValueError):
    """A description has a format from 2 on, but cannot be read. A later release may know it."""


def described_case(key: str, description: Any, version: int) -> Case:
    """Return the case with this key and description, which has a format of this major version.

    Raises ValueError, which is MayBeNewer unless the format is an old one.
    """
    is_old = version < 2
    try:
        case = _case_in_old_format(description) if is_old else case_from_json(description)
        if case.key != key:
            raise ValueError(f"the config of case {case.name} does not give its key")
    except ValueError as error:
        raise (error if is_old else MayBeNewer(error)) from None
    return case


def _case_in_old_format(description: Any) -> Case:
    try:
        return case_from_json(description)
    except ValueError as error:
        try:  # an edit may have added a seed, or left a default out, and yet kept the model
            config = {k: v for k, v in description["config"].items() if k not in WHOLE_FILE_KEYS}
            return read_case(description["name"], from_python(config, ""), description["swept"])
        except (*MALFORMED_JSON_ERRORS, InputError):
            raise error from None


def case_of_shard(shard: Shard, source: Sequence[str]) -> Case:
    """Return an intact shard's case, or raise ShardError. `source` is that of its experiment."""
    try:
        return described_case(shard.key, shard.description, shard.version)
    except MayBeNewer as error:
        detail = f"release {shard.release} wrote its config ({error}); upgrade slfvrun"
        raise ShardError(shard.path, ShardFault.TOO_NEW, detail) from None
    except ValueError:
        return _case_of_mislabelled(shard, source)


def _case_of_mislabelled(shard: Shard, source: Sequence[str]) -> Case:
    """Look in the experiment's config for the case that has a shard's key."""
    with contextlib.suppress(InputError, OSError, ValueError):
        config, overrides = split_source(source)
        if config.is_file():  # reading a pipe could wait for ever
            for case in load_experiment(config, overrides).cases:
                if case.key == shard.key:
                    return replace(case, name=shard.description["name"])
    raise ShardError(shard.path, ShardFault.MISLABELLED, _MISLABELLED)
