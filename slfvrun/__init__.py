"""Simulate the ∞-parent SLFV process, and estimate its speed and exponents.

A config describes an *experiment*: one or more *cases*, each of which is a model to be simulated
many times. Each independent run of a case is a *replicate*.

``load_config`` reads an experiment, and ``simulate`` stores its replicates in a folder. From that
folder, ``aggregate`` makes tables, ``report`` makes a page of figures, and ``read_case`` and
``read_replicate`` give the recorded arrays. ``snapshot`` draws the process itself, and ``grow``
returns one growth as an object.

Only the names that can be imported from ``slfvrun`` itself are public. Notes and warnings go to
the ``slfvrun`` logger.

Examples
--------
>>> import slfvrun
>>> experiment = slfvrun.load_config("quick", {"replicates": 10})
>>> folder = slfvrun.simulate(experiment)
>>> summary = slfvrun.aggregate(folder)["summary"]
>>> summary["case"].tolist()
['n=1', 'n=2', 'n=3']
>>> summary["speed"].is_monotonic_increasing
True
"""

from typing import TYPE_CHECKING, Any

from slfvrun.errors import InputError, SlfvError
from slfvrun.version import __version__

# Type checkers and editors find the names here. At run time, `__getattr__` supplies them.
if TYPE_CHECKING:
    from slfvrun.analysis.theory.cgp import CgpResult
    from slfvrun.api.analysing import aggregate, report
    from slfvrun.api.drawing import snapshot
    from slfvrun.api.growing import Growth, grow
    from slfvrun.api.reading import read_case, read_replicate
    from slfvrun.api.simulating import load_config, simulate
    from slfvrun.api.two_columns import cgp
    from slfvrun.config.case import Case
    from slfvrun.config.experiment import Experiment
    from slfvrun.model.replicate import Replicate
    from slfvrun.results.case_arrays import CaseArrays

__all__ = [
    "Case",
    "CaseArrays",
    "CgpResult",
    "Experiment",
    "Growth",
    "InputError",
    "Replicate",
    "SlfvError",
    "__version__",
    "aggregate",
    "cgp",
    "grow",
    "load_config",
    "read_case",
    "read_replicate",
    "report",
    "simulate",
    "snapshot",
]


def __getattr__(name: str) -> Any:
    """Import the API when it is first used, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'slfvrun' has no attribute {name!r}")
    from slfvrun import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
