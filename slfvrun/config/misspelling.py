"""Guessing what was meant by an unknown key, keyword or name."""

import re
from collections.abc import Collection
from difflib import SequenceMatcher

from slfvrun.config.vocabulary import VERSION_OF
from slfvrun.text import first_few

_ALIKE = 0.72  # takes "setp" for step, but not "depth" for width
_ALMOST_THE_SAME = 0.85  # takes "weight" for weights, but not "step" for stop
_SHORTEST_ABBREVIATION = 3
_MOST_GUESSES = 4
_MOST_LISTED = 40


def suggestion(word: str, choices: Collection[str]) -> str:
    """Return the likeliest choices as a question, or list them all if none is likely."""
    if close := closest(word, choices):
        return f"did you mean {first_few(close, _MOST_GUESSES, ' or ')}?"
    return f"choose from {first_few(choices, _MOST_LISTED)}"


def key_suggestion(key: str, path: str, choices: Collection[str]) -> str:
    """Return a suggestion for an unknown key, which may be a real one in the wrong section."""
    if ":" in key:
        return "put a space after the colon"
    homes = [term for term in VERSION_OF if term.rpartition(".")[2] == key]
    is_at_home = any(path.endswith(home) for home in homes if "." in home)
    if homes and not is_at_home and not closest(key, choices, _ALMOST_THE_SAME):
        homes = [home if "." in home else f"{home}, at the top level" for home in homes]
        return f"did you mean {' or '.join(homes)}?"
    return suggestion(key, choices)


def closest(word: str, choices: Collection[str], least: float = _ALIKE) -> list[str]:
    """Return the choices most like a word, if any are alike enough."""
    scores = {choice: _likeness(word.lower(), choice.lower()) for choice in choices}
    best = max([least, *scores.values()])
    return [choice for choice, score in scores.items() if score == best]


def _likeness(word: str, choice: str) -> float:
    score = SequenceMatcher(None, word, choice).ratio()
    if len(word) >= _SHORTEST_ABBREVIATION and choice.startswith(word):
        return max(score, _ALIKE)
    # Another number is another thing: n=5 is no misspelling of n=2.
    return score if _numbers_in(word) in ([], _numbers_in(choice)) else 0


def _numbers_in(text: str) -> list[float]:
    return [float(each) for each in re.findall(r"[0-9]*\.?[0-9]+", text)]
