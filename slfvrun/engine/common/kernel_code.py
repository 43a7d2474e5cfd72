"""How a part of a simulation finds its kernel code, without importing it or being listed twice."""

import importlib
from typing import Any

from slfvrun.model.part import Part


def kernel_module(part: Part, folder: str) -> Any:
    """Return the module in an engine's folder that has the same name as the part's own module."""
    return importlib.import_module(f"{folder}.{type(part).__module__.rpartition('.')[2]}")
