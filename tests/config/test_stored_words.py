"""The keys and keywords that a case accepts are those of the format in which it is stored."""

import contextlib
import re

import pytest

from slfvrun.config.case import case_from_json, read_case
from slfvrun.config.case_keys import KEYS
from slfvrun.config.experiment import load_experiment
from slfvrun.config.shipped import shipped_configs
from slfvrun.errors import InputError
from slfvrun.keys import values
from slfvrun.keys.tree import from_python
from slfvrun.model.laws.kinds import KINDS
from slfvrun.results.index import read_index
from slfvrun.slurm.records.plan import PLAN_VERSION
from slfvrun.store import manifest, shard
from slfvrun.store.layout import ExperimentFolder
from tests.support import CLEAN, DATA

NOT_STORED = {"record.types"}  # its keywords become true or false
_MAPS = []  # the experiments whose maps the sample configs name


def sample_configs():
    """Between them, these must enter every section of a case."""
    shipped = ("colony", "discs", "continuous", "transect", "surfing")
    for path in (CLEAN, *(shipped_configs()[name] for name in shipped)):
        yield load_experiment(path).cases[0].config
    patches = [{"x": 5, "y": 0, "radius": 1, "quality": 0}]
    habitat = {"map": [[1]], "quality": {0: 1}, "patches": patches}
    in_a_habitat = load_experiment(shipped_configs()["valley"], {"habitat": habitat})
    _MAPS.append(in_a_habitat)
    yield in_a_habitat.cases[0].config
    for version in ("1.0", "1.1", "2.0"):
        stored = read_index(ExperimentFolder(DATA / "formats" / version / "stored"))
        yield from (case.config for case in stored.cases)


def with_a_wrong_word(value):
    """Yield the copies of a config that have one unknown key or keyword."""
    if isinstance(value, list):
        yield from ([wrong, *value[1:]] for wrong in with_a_wrong_word(value[0]))
    elif isinstance(value, dict):
        yield {**value, "zzz": 1}
        for key, child in value.items():
            yield from ({**value, key: wrong} for wrong in with_a_wrong_word(child))
    yield "zzz"
    yield {"zzz": 1}


@pytest.fixture
def accepted(monkeypatch):
    """Each dotted key, and each `key=keyword`, that the reader takes."""
    configs = list(sample_configs())
    offered = []
    monkeypatch.setattr(values, "suggestion", lambda _, words: offered.append(("=", words)))
    monkeypatch.setattr(
        values, "key_suggestion", lambda _, __, keys, ___: offered.append((".", keys))
    )
    accepted = set()
    for wrong in (wrong for config in configs for wrong in with_a_wrong_word(config)):
        offered.clear()
        try:
            read_case("", from_python(wrong, ""), {})
        except InputError as error:
            key = re.sub(r"\[\d+\]|\.?zzz", "", str(error).partition(":")[0])
            key = re.sub(r"(sites|alleles)\.\w+", r"\1.*", key)
            for joint, words in offered if key not in NOT_STORED else ():
                accepted |= {f"{key}{joint}{word}".lstrip(".") for word in words if "{" not in word}
    assert accepted >= {f"shapes.kind={kind}" for kind in KINDS}
    return accepted


def test_the_parts_declare_just_the_keys_that_they_read(accepted):
    assert {word for word in accepted if "=" not in word} == set(KEYS)


def test_the_words_of_a_released_format_are_fixed(accepted):
    """A release knows a later one's files by their format, so a new word needs a new format.

    Raise the three numbers, unless that was done since the last release, and then list the word.
    """
    formats = f"manifest {manifest.VERSION}, shard {shard.VERSION[0]}, plan {PLAN_VERSION}"
    heading, *words = (DATA / "stored_words.txt").read_text().splitlines()
    assert (formats, sorted(accepted)) == (heading, words)


def test_no_unknown_word_in_a_stored_case_is_passed_over():
    for config in sample_configs():
        case = case_from_json({"name": "", "swept": {}, "config": config})
        for wrong in with_a_wrong_word(config):
            with contextlib.suppress(ValueError):
                assert case_from_json(case.to_json() | {"config": wrong}).key != case.key, wrong


def test_whatever_the_reader_accepts_can_be_built_again():
    extreme = ["analysis.probes.spacing=1e30", "analysis.front_interval=1e30"]
    (case,) = load_experiment(CLEAN, extreme).cases
    assert case_from_json(case.to_json()).analysis.probes.step == 20 * 10**30
