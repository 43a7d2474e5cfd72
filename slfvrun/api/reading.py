"""The public functions that read stored replicates.

An *inventory* lists which replicates of an experiment are stored, and in which files.
"""

import copy
import logging

from slfvrun.api.arguments import StrPath, case_name, read_integer, read_path
from slfvrun.api.failures import explain_os_errors
from slfvrun.config.case import Case
from slfvrun.errors import InputError, for_caller, option_name
from slfvrun.model.replicate import Replicate
from slfvrun.results.cached_inventories import cached_inventories
from slfvrun.results.case_arrays import CaseArrays, read_case_arrays
from slfvrun.results.inventory import Inventory
from slfvrun.text import count_text, first_few

log = logging.getLogger(__name__)


@explain_os_errors()
def read_case(folder: StrPath, case: str | Case | None = None) -> CaseArrays:
    """Return all the stored replicates of one case, as arrays whose first axis is the replicate.

    Replicates end at different times, so their arrays are padded to the longest, with NaN or −1.
    A mean that skips the padding is biased, because the slow replicates last longest: keep to the
    points that every replicate has.

    The whole case is held in memory, and up to twice that while it is read. A warning is logged
    if some replicates are missing, or if a damaged file is left out.

    Parameters
    ----------
    folder : str or path-like
        An experiment's folder, as ``simulate`` returns it, or a results folder that holds only
        one experiment.
    case : str or Case, optional
        The case, or its name. It may be left out if the experiment has only one.

    Returns
    -------
    CaseArrays
        The arrays, with the replicates in the order of their indices.

    Raises
    ------
    InputError
        If the folder holds no experiment or several, if the case is unknown or must be chosen, or
        if none of its replicates is stored.
    SlfvError
        If the results cannot be read.

    See Also
    --------
    read_replicate : Read one replicate at a time, in little memory.
    CaseArrays.to_xarray : Label the arrays with coordinates and units.

    Examples
    --------
    >>> folder = slfvrun.simulate(slfvrun.load_config("quick", {"replicates": 10}))
    >>> arrays = slfvrun.read_case(folder, "n=2")
    >>> arrays.tau.shape == (10, len(arrays.x))
    True

    The mean hitting time τ at each position x is NaN wherever some replicate did not arrive:

    >>> mean_tau = arrays.tau.mean(axis=0)
    >>> mean_tau.shape == arrays.x.shape
    True
    """
    inventory, stored_case = _find_case(folder, case)
    inventory.warn()
    name = stored_case.name
    if not len(inventory.done(stored_case)):
        raise InputError(f"no replicate of {name} is stored in {folder}; `simulate` adds them")
    missing = len(inventory.missing(stored_case))
    if missing:
        log.warning("%s lacks %s; `simulate` adds them", name, count_text(missing, "replicate"))
    for conflict in inventory.conflicts(stored_case):
        log.warning("%s", conflict)
    # The caller gets a copy of the case, because the inventory's is cached for later calls.
    return read_case_arrays(inventory, copy.deepcopy(stored_case))


@explain_os_errors()
def read_replicate(folder: StrPath, index: int = 0, case: str | Case | None = None) -> Replicate:
    """Return one stored replicate of a case.

    Its arrays have no padding. A loop over the replicates needs little memory, however large the
    case is.

    Parameters
    ----------
    folder : str or path-like
        An experiment's folder, as ``simulate`` returns it, or a results folder that holds only
        one experiment.
    index : int, default 0
        The replicate's index within its case, counted from 0.
    case : str or Case, optional
        The case, or its name. It may be left out if the experiment has only one.

    Returns
    -------
    Replicate
        The hitting times, the samples of the front, and whatever else the config records.

    Raises
    ------
    InputError
        If the folder holds no experiment or several, if the case is unknown or must be chosen, or
        if that replicate is not stored.
    SlfvError
        If the results cannot be read.

    See Also
    --------
    read_case : Read all the replicates of a case at once.
    Replicate.tree_sequence : Convert a recorded genealogy for tskit.

    Examples
    --------
    >>> folder = slfvrun.simulate(slfvrun.load_config("quick", {"replicates": 10}))
    >>> replicate = slfvrun.read_replicate(folder, 3, "n=2")
    >>> replicate.front_position.shape == replicate.t.shape
    True

    This config stops each run when the front meets the barrier:

    >>> print(replicate.end_time == replicate.barrier_time)
    True
    """
    index = read_integer(index, "index", least=0)
    inventory, stored_case = _find_case(folder, case)
    if replicate := inventory.replicate(stored_case, index):
        for conflict in inventory.conflicts(stored_case, index):
            log.warning("%s", conflict)
        return replicate
    inventory.warn()
    if index < stored_case.replicates:
        remedy = for_caller(command="see `slfvrun status`", python="`simulate` adds it")
    else:
        remedy = f"the config asks only for 0 to {stored_case.replicates - 1}"
    raise InputError(f"replicate {index} is not stored in {folder}; {remedy}")


def _find_case(folder: StrPath, case: str | Case | None) -> tuple[Inventory, Case]:
    """Return the inventory of the one experiment in a folder, and the case that is asked for."""
    inventories = cached_inventories(read_path(folder, "folder"))
    if len(inventories) > 1:
        raise InputError(f"{folder} holds {', '.join(inventories)}; give the folder of one of them")
    (inventory,) = inventories.values()
    experiment = inventory.experiment
    if case is not None:
        return inventory, experiment.case(case_name(case))
    if len(experiment.cases) > 1:
        names = first_few((stored_case.name for stored_case in experiment.cases), most=20)
        raise InputError(f"choose a case from {names}, with {option_name('case')}")
    return inventory, experiment.cases[0]
