"""Checking an experiment from a caller, who may have changed it with `dataclasses.replace`."""

import json
from collections import Counter

from slfvrun.config.case import Case, case_from_json
from slfvrun.config.experiment import Experiment, check_name
from slfvrun.errors import InputError
from slfvrun.keys import limits
from slfvrun.keys.tree import from_python, is_one_line
from slfvrun.keys.values import whole_number


def verified_copy(experiment: object, function: str) -> Experiment:
    """Return a copy of an experiment that was passed to the named function of the API.

    The copy is read back from what would be stored, so what runs and what is stored must agree.
    It leaves out the SLURM settings, which the API does not use.
    """
    if not isinstance(experiment, Experiment):
        raise InputError(f"{function} takes an experiment; make one with load_config(path)")
    check_name(experiment.name)
    seed = experiment.seed
    if seed is not None:
        seed = whole_number(from_python(seed, "seed"), 0)
    cases = experiment.cases
    if not (isinstance(cases, tuple | list) and {type(case) for case in cases} == {Case}):
        raise InputError("an experiment's cases must be one or more of those that load_config gave")
    cases = tuple(map(_verified_case, cases))
    name, count = Counter(case.name for case in cases).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} cases are named {name}; give each its own name")
    return Experiment(experiment.name, seed, cases, tuple(map(str, experiment.source)))


def _verified_case(case: Case) -> Case:
    if not (isinstance(case.name, str) and is_one_line(case.name)):
        raise InputError(f"a case's name must be one line of text, not {case.name!r}")
    replicates = whole_number(from_python(case.replicates, "replicates"), 1, limits.REPLICATES)
    try:
        stored = case.to_json()
        stored["config"]["replicates"] = replicates
        read_back = case_from_json(json.loads(json.dumps(stored)))
    except (TypeError, ValueError):
        read_back = None
    if read_back is None or read_back.simulation != case.simulation:
        raise InputError(
            f"the config of case {case.name} no longer describes its model; "
            "to change a value, make a new experiment with load_config(config, overrides)"
        )
    return read_back
