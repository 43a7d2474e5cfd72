"""The report's first words: the model, how the cases differ, and how fast the front moves."""

from collections.abc import Sequence
from fractions import Fraction

from slfvrun.analysis.output.precision import is_shown
from slfvrun.analysis.output.summary import shown
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.topics.hitting_times import SPEED
from slfvrun.config.case import Case
from slfvrun.model.laws import DiscreteLaw
from slfvrun.model.process import Model
from slfvrun.store.manifest import dotted_items
from slfvrun.text import first_few

_MOST_SIZES = 3
_MOST_KEYS = 5


def model_sentence(case: Case) -> str:
    model = case.simulation.model
    return (
        f"{_events(case)} fall at random, {_number(model.intensity)} per unit area and time, and "
        f"each that touches the occupied region joins it; the region {_growth(model)}."
    )


def _number(value: Fraction | float) -> str:
    return f"{float(value):.4g}"


def _events(case: Case) -> str:
    law = case.simulation.model.law
    outlines = f"{law.outline.name.capitalize()}s"
    if not isinstance(law, DiscreteLaw) or len(law.sizes) > _MOST_SIZES:
        width, height = map(_number, law.largest)
        return f"{outlines} of random sizes, up to {width} wide and {height} high,"
    sizes = [f"{_number(width)} × {_number(height)}" for width, height, _ in law.sizes]
    if len(sizes) == 1:
        return f"{outlines} of {sizes[0]}"
    chances = [_number(weight) for _, _, weight in law.sizes]
    return f"{outlines} of {' or '.join(sizes)}, with probabilities {' and '.join(chances)},"


def _growth(model: Model) -> str:
    if model.radial:
        radius = model.start.radius
        start = f"a disc of radius {_number(radius)}" if radius else "a point"
        return f"grows from {start}, in the continuous plane"
    box = model.box
    kind = "a periodic strip" if box.periodic else "a box"
    space = f"on a lattice of step {_number(box.step)}" if box.step else "in the continuum"
    size = f"{_number(box.width)} × {_number(box.height)}"
    return f"grows from the half-plane x ≤ 0 across {kind} of {size}, {space}"


def differences_sentence(results: Sequence[CaseResult], described: Case) -> str:
    if len(results) == 1:
        return ""
    configs = [dict(dotted_items(each.case.config)) for each in results]
    swept = [key for each in results for key in each.case.swept]
    keys = [
        key
        for key in dict.fromkeys(key for config in configs for key in config)
        if not key.startswith(("replicates", "record", "analysis"))
        and any(config.get(key) != configs[0].get(key) for config in configs)
    ]
    differing = first_few(keys or swept, _MOST_KEYS) or "what they record or fit"
    return f"That is case {described.name}. The {len(results):,} cases differ in {differing}."


def speed_sentence(results: Sequence[CaseResult]) -> str:
    timed = [each for each in results if is_shown(each, SPEED)]
    if not timed:
        return ""
    slowest = min(timed, key=lambda each: each[SPEED].value)
    fastest = max(timed, key=lambda each: each[SPEED].value)
    if len(results) == 1:
        return f"The front's speed is {shown(slowest[SPEED])}."
    if slowest is fastest:
        return f"The front's speed is {shown(slowest[SPEED])} for {slowest.case.name}."
    return (
        f"The front's speed ranges from {shown(slowest[SPEED])}, for {slowest.case.name}, "
        f"to {shown(fastest[SPEED])}, for {fastest.case.name}."
    )
