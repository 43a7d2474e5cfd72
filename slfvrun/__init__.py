"""Simulate the ∞-parent SLFV process, and estimate its speed and exponents.

experiment = slfvrun.load_config("quick", {"replicates": 50})
folder = slfvrun.simulate(experiment)
slfvrun.aggregate(folder)["summary"]
slfvrun.read_case(folder, "n=2").tau
slfvrun.snapshot(experiment, time=300)
slfvrun.report(folder)
"""

from typing import TYPE_CHECKING, Any

from slfvrun.errors import InputError, SlfvError
from slfvrun.version import __version__

if TYPE_CHECKING:
    from slfvrun.api import (
        aggregate,
        cgp,
        load_config,
        read_case,
        read_replicate,
        report,
        simulate,
        snapshot,
    )

__all__ = [
    "InputError",
    "SlfvError",
    "__version__",
    "aggregate",
    "cgp",
    "load_config",
    "read_case",
    "read_replicate",
    "report",
    "simulate",
    "snapshot",
]


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'slfvrun' has no attribute {name!r}")
    from slfvrun import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
