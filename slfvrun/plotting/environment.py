"""Importing matplotlib, whatever the user's settings, and without changing them."""

import contextlib
import importlib
import locale
import os
import sys
import tempfile
from pathlib import Path

# matplotlib refuses to load if it does not know MPLBACKEND, and it sets MPLCONFIGDIR if it cannot
# write to its config folder.
_VARIABLES_TO_RESTORE = ("MPLBACKEND", "MPLCONFIGDIR")


def import_matplotlib() -> None:
    """Import matplotlib, even if the user's backend or matplotlibrc would make that fail.

    Our figures need neither. Call this before anything else imports matplotlib.
    """
    if "matplotlib" in sys.modules:
        return
    saved = {name: os.environ[name] for name in _VARIABLES_TO_RESTORE if name in os.environ}
    os.environ.pop("MPLBACKEND", None)
    try:
        try:
            importlib.import_module("matplotlib")
        except (OSError, ValueError, locale.Error):
            _import_without_matplotlibrc()
        importlib.import_module("matplotlib.font_manager")  # it looks for the cache folder
    finally:
        os.environ.pop("MPLCONFIGDIR", None)
        os.environ.update(saved)
    backend = saved.get("MPLBACKEND")
    if backend:
        with contextlib.suppress(ValueError):  # the user's own plots still go where they asked
            sys.modules["matplotlib"].rcParams["backend"] = backend


def _import_without_matplotlibrc() -> None:
    """Import matplotlib from a folder with an empty matplotlibrc, which hides the user's."""
    for name in list(sys.modules):
        if name.startswith("matplotlib."):  # left by the import that failed
            del sys.modules[name]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("matplotlibrc").touch()
        importlib.import_module("matplotlib")
