"""The record of how a file was made."""

import datetime
import functools
import os
import platform
import sys
from importlib import metadata
from pathlib import Path
from typing import Any

from slfvrun.paths import printable_name
from slfvrun.version import __version__


@functools.cache
def _software() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "numba", "h5py")}
    return {"slfvrun": __version__, "python": platform.python_version(), **libraries}


def provenance() -> dict[str, Any]:
    """Return the software, time, host and command of this process, as a shard stores them."""
    program, *arguments = sys.argv or [""]  # an embedded Python may have none
    return {
        "software": _software(),
        "created": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "host": platform.node(),
        "system": f"{platform.system()} {platform.machine()}",
        "command": [printable_name(str(word)) for word in (Path(program).name, *arguments)],
        "slurm_job": os.environ.get("SLURM_JOB_ID"),
    }
