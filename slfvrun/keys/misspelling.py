"""Guessing what was meant by an unknown key, keyword or name, or by a number with a comma."""

import re
from collections.abc import Collection
from difflib import SequenceMatcher

from slfvrun.text import first_few

# Thresholds of similarity, on a scale from 0 to 1.
_SIMILAR = 0.72  # takes "setp" for step, but not "depth" for width
_ALMOST_THE_SAME = 0.85  # takes "weight" for weights, but not "step" for stop
_SHORTEST_ABBREVIATION = 3
_MAX_GUESSES = 4
_MAX_LISTED = 40


def suggestion(word: str, choices: Collection[str]) -> str:
    """Return the likeliest choices as a question, or list them all if none is likely."""
    if close := closest_choices(word, choices):
        return f"did you mean {first_few(close, _MAX_GUESSES, ' or ')}?"
    return f"choose from {first_few(choices, _MAX_LISTED)}"


def key_suggestion(
    key: str, dotted_key: str, choices: Collection[str], known_paths: Collection[str]
) -> str:
    """Return a suggestion for an unknown key, which may be a real one in the wrong section.

    `dotted_key` is the key with its sections in front, such as `domain.setp`.
    """
    if ":" in key:
        return "put a space after the colon"
    full_keys = [full for full in known_paths if full.rpartition(".")[2] == key]
    is_in_its_section = any(dotted_key.endswith(full) for full in full_keys if "." in full)
    if full_keys and not is_in_its_section and not closest_choices(key, choices, _ALMOST_THE_SAME):
        guesses = [full if "." in full else f"{full}, at the top level" for full in full_keys]
        return f"did you mean {' or '.join(guesses)}?"
    return suggestion(key, choices)


def closest_choices(word: str, choices: Collection[str], threshold: float = _SIMILAR) -> list[str]:
    """Return the choices most like a word, if any are alike enough."""
    scores = {choice: _similarity(word.lower(), choice.lower()) for choice in choices}
    best = max([threshold, *scores.values()])
    return [choice for choice, score in scores.items() if score == best]


def _similarity(word: str, choice: str) -> float:
    score = SequenceMatcher(None, word, choice).ratio()
    if len(word) >= _SHORTEST_ABBREVIATION and choice.startswith(word):
        return max(score, _SIMILAR)
    # Names with different numbers are not alike: n=5 is not a misspelling of n=2.
    return score if _numbers_in(word) in ([], _numbers_in(choice)) else 0


def _numbers_in(text: str) -> list[float]:
    return [float(digits) for digits in re.findall(r"[0-9]*\.?[0-9]+", text)]


def comma_advice(number: str) -> str:
    """Return the message that refuses a number with a comma, and says what to write instead."""
    remedy = f"write {number.replace(',', '.')}"
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}(\.\d{3})+,\d+", number):  # as in German
        remedy = f"write {number.replace('.', '').replace(',', '.')}"
    elif len(re.findall("[,.]", number)) > 1:
        remedy = "give one number, or list several in brackets under `sweep`"
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", number):
        remedy = f"write {number.replace(',', '')}"
        if len(re.findall("[,.]", number)) == 1:
            remedy += f", or {number.replace(',', '.')} if it is a decimal comma"
    return f"{number} has a comma; {remedy}"
