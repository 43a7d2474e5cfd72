"""Importing matplotlib, whatever the user's settings, and without changing them."""

import contextlib
import importlib
import locale
import os
import sys
import tempfile
from pathlib import Path

# matplotlib refuses to load if it does not know the first, and sets the second if it cannot write
# to its config folder.
_VARIABLES = ("MPLBACKEND", "MPLCONFIGDIR")


def import_matplotlib() -> None:
    """Call this before anything else imports it. Our figures need none of its backends."""
    if "matplotlib" in sys.modules:
        return
    saved = {name: os.environ[name] for name in _VARIABLES if name in os.environ}
    os.environ.pop("MPLBACKEND", None)
    try:
        try:
            importlib.import_module("matplotlib")
        except (OSError, ValueError, locale.Error):
            _import_without_users_file()
        importlib.import_module("matplotlib.font_manager")  # it looks for the cache folder
    finally:
        os.environ.pop("MPLCONFIGDIR", None)
        os.environ.update(saved)
    backend = saved.get("MPLBACKEND")
    if backend:
        with contextlib.suppress(ValueError):  # the user's own plots still go where they asked
            sys.modules["matplotlib"].rcParams["backend"] = backend


def _import_without_users_file() -> None:
    """For a matplotlibrc that matplotlib cannot load. One in the working folder hides it."""
    for name in list(sys.modules):
        if name.startswith("matplotlib."):  # left by the import that failed
            del sys.modules[name]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("matplotlibrc").touch()
        importlib.import_module("matplotlib")
