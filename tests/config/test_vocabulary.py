"""Every key and keyword that a case accepts has the manifest version that introduced it."""

import hashlib
import re

from slfvrun.config import values
from slfvrun.config.case import read_case
from slfvrun.config.experiment import load_experiment
from slfvrun.config.shapes import KINDS
from slfvrun.config.shipped import shipped_configs
from slfvrun.config.tree import from_python
from slfvrun.config.vocabulary import VERSION_BY_TERM, version_needed
from slfvrun.errors import InputError
from slfvrun.store.layout import ExperimentFolder
from slfvrun.store.manifest import read_manifest
from tests.support import CLEAN, DATA

NOT_STORED = {"record.types"}  # its keywords become true or false


def sample_configs(formats=("1.0", "1.1", "2.0")):
    """Between them, these must enter every section of a case."""
    for path in (CLEAN, *(shipped_configs()[name] for name in ("colony", "discs", "continuous"))):
        yield load_experiment(path).cases[0].config
    for version in formats:
        stored = read_manifest(ExperimentFolder(DATA / "formats" / version / "stored"))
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


def test_the_vocabulary_is_what_the_reader_accepts(monkeypatch):
    configs = list(sample_configs())
    offered = []
    monkeypatch.setattr(values, "suggestion", lambda _, words: offered.append(("=", words)))
    monkeypatch.setattr(values, "key_suggestion", lambda _, __, keys: offered.append((".", keys)))
    accepted = set()
    for wrong in (wrong for config in configs for wrong in with_a_wrong_word(config)):
        offered.clear()
        try:
            read_case("", from_python(wrong, ""), {})
        except InputError as error:
            key = re.sub(r"\[\d+\]|\.?zzz", "", str(error).partition(":")[0])
            for joint, words in offered if key not in NOT_STORED else ():
                accepted |= {f"{key}{joint}{word}".lstrip(".") for word in words if "{" not in word}
    assert accepted >= {f"shapes.kind={kind}" for kind in KINDS}
    assert accepted == set(VERSION_BY_TERM), "give each new term a version in config/vocabulary.py"


def test_version_1_is_closed():
    """Release 0.2.0 reads that version, and would call any further term damage."""
    terms = " ".join(sorted(term for term, version in VERSION_BY_TERM.items() if version == 1))
    assert hashlib.sha256(terms.encode()).hexdigest()[:12] == "97bdb7a66aab"


def test_a_study_with_no_new_term_keeps_version_1():
    """A new key must stay out of a resolved config while it has its default."""
    assert {version_needed(config) for config in sample_configs(formats=("1.0", "1.1"))} == {1}
