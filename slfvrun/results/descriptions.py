"""The cases that stored descriptions stand for. All that old formats need is done here.

A description is a case's JSON, and must give the key that is stored beside it. In formats before 2
it may not: if a script edited a loaded config, release 0.2.0 stored the edit but ran the original.
Such a shard is *mislabelled*. Its key still identifies what was run.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from slfvrun.config.case import WHOLE_FILE_KEYS, Case, case_from_json, read_case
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


def may_be_edited(version: int) -> bool:
    """Return whether a shard or a manifest of this format may hold what a script left there."""
    return version < 2


def described_case(key: str, description: Any, version: int) -> Case:
    """Return the case with this key and description, or raise ValueError."""
    try:
        case = case_from_json(description)
    except ValueError as error:
        if not may_be_edited(version):
            raise
        try:  # the edit may have added a seed, or left a default out, and yet kept the model
            config = {k: v for k, v in description["config"].items() if k not in WHOLE_FILE_KEYS}
            case = read_case(description["name"], from_python(config, ""), description["swept"])
        except (*MALFORMED_JSON_ERRORS, InputError):
            raise error from None
    if case.key != key:
        raise ValueError(f"the config of case {case.name} does not give its key")
    return case


def case_of_shard(shard: Shard, source: Sequence[str]) -> Case:
    """Return an intact shard's case, or raise ShardError. `source` is that of its experiment."""
    try:
        return described_case(shard.key, shard.description, shard.version)
    except ValueError as error:
        if not may_be_edited(shard.version):
            detail = f"release {shard.release} wrote its config ({error}); upgrade slfvrun"
            raise ShardError(shard.path, ShardFault.TOO_NEW, detail) from None
    with contextlib.suppress(InputError, OSError, ValueError):
        config, overrides = split_source(source)
        if config.is_file():  # reading a pipe could wait for ever
            for case in load_experiment(config, overrides).cases:
                if case.key == shard.key:
                    return replace(case, name=shard.description["name"])
    raise ShardError(shard.path, ShardFault.MISLABELLED, _MISLABELLED)
