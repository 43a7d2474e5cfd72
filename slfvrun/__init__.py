"""Simulate the ∞-parent SLFV process, and estimate its speed and exponents.

experiment = slfvrun.load_config("quick.yaml", {"replicates": 50})
folder = slfvrun.simulate(experiment)
slfvrun.aggregate(folder)["summary"]
slfvrun.read_replicate(folder, 0, case="n=2").tau
"""

from typing import TYPE_CHECKING, Any

from slfvrun.errors import InputError, SlfvError
from slfvrun.version import __version__

if TYPE_CHECKING:
    from slfvrun.api import aggregate, load_config, read_replicate, simulate

__all__ = [
    "InputError",
    "SlfvError",
    "__version__",
    "aggregate",
    "load_config",
    "read_replicate",
    "simulate",
]


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'slfvrun' has no attribute {name!r}")
    from slfvrun import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
