"""The report's first words: the model, how the cases differ, and how fast the front moves."""

from fractions import Fraction

import numpy as np

from slfvrun.analysis.output.precision import format_estimate, is_shown
from slfvrun.analysis.result import Results
from slfvrun.analysis.topics.saturation import STRIP_SPEED
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from slfvrun.config.case import Case, dotted_items
from slfvrun.model.alleles import Selection
from slfvrun.model.process import Model
from slfvrun.text import first_few

# The most sizes of event or alleles, and the most config keys, that a sentence lists.
_MOST_SIZES = 3
_MOST_KEYS = 5


def model_sentence(case: Case) -> str:
    """Return a sentence that describes a case's model."""
    model = case.simulation.model
    measure = ("length", "area", "volume")[model.dimension - 1]
    times_quality = "" if model.habitat.is_uniform else " times the habitat's quality"
    return (
        f"{_describe_events(model)} fall at random, {_number(model.intensity)} per unit {measure} "
        f"and time{times_quality}, and each {model.rule.wording} the occupied region joins it; "
        f"the region grows from {model.start.name_in(model.dimension)} {model.space.description}."
        + _describe_alleles(model.selection)
    )


def _describe_alleles(selection: Selection) -> str:
    if not selection.alleles:
        return ""
    alleles = [f"{allele.name} ({_number(allele.fitness)})" for allele in selection.alleles]
    effect = "multiplies its rate of events" if selection.is_hard else "weights it as a parent"
    return f" An allele's fitness {effect}: {first_few(alleles, _MOST_SIZES)}."


def _number(value: Fraction | float) -> str:
    return f"{float(value):.4g}"


def _describe_events(model: Model) -> str:
    law, kind = model.law, model.form.plural_name.capitalize()
    if not 0 < len(law.listed_sizes) <= _MOST_SIZES:
        extents = zip(model.largest_sides, ("wide", "high", "deep"), strict=False)
        largest = " and ".join(f"{_number(side)} {word}" for side, word in extents)
        return f"{kind} of random sizes, up to {largest},"
    sizes = [" × ".join(map(_number, size.sides[: model.dimension])) for size in law.listed_sizes]
    if len(sizes) == 1:
        return f"{kind} of {sizes[0]}"
    chances = [_number(size.weight) for size in law.listed_sizes]
    return f"{kind} of {' or '.join(sizes)}, with probabilities {' and '.join(chances)},"


def differences_sentence(results: Results, described: Case) -> str:
    """Return sentences that name the described case, and the keys in which the cases differ."""
    if len(results) == 1:
        return ""
    configs = [dict(dotted_items(result.case.config)) for result in results]
    swept = [key for result in results for key in result.case.swept]
    keys = [
        key
        for key in dict.fromkeys(key for config in configs for key in config)
        if not key.startswith(("replicates", "record", "analysis"))
        and any(config.get(key) != configs[0].get(key) for config in configs)
    ]
    differing = first_few(keys or swept, _MOST_KEYS) or "what they record or fit"
    return f"That is case {described.name}. The {len(results):,} cases differ in {differing}."


def speed_sentence(results: Results) -> str:
    """Return a sentence that gives the speed at infinite time, or its range over the cases."""
    for speed, where in ((SPEED_LIMIT, ""), (STRIP_SPEED, ", in its strip,")):
        timed = [result for result in results if is_shown(result, speed)]
        if not timed:
            continue
        timed = [timed[place] for place in np.argsort([result[speed].value for result in timed])]
        subject = f"The front's speed at infinite time{where}"
        low, high = (format_estimate(result[speed]) for result in (timed[0], timed[-1]))
        if len(results) == 1:
            return f"{subject} is {low}."
        if len(timed) == 1:
            return f"{subject} is {low} for {timed[0].case.name}."
        slowest, fastest = timed[0].case.name, timed[-1].case.name
        return f"{subject} ranges from {low}, for {slowest}, to {high}, for {fastest}."
    if not any(result.model.has_one_speed for result in results):
        where = "Under hard selection" if results[0].model.habitat.is_uniform else "In a habitat"
        return f"{where}, the front has no single speed."
    return "These runs give no speed at infinite time."
