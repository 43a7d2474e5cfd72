"""Who made a file, with what, and when."""

import datetime
import functools
import os
import platform
import sys
from importlib import metadata
from pathlib import Path
from typing import Any

from slfvrun.version import __version__


@functools.cache
def _software() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "numba", "h5py")}
    return {"slfvrun": __version__, "python": platform.python_version(), **libraries}


def provenance() -> dict[str, Any]:
    return {
        "software": _software(),
        "created": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "host": platform.node(),
        "system": f"{platform.system()} {platform.machine()}",
        "command": [Path(sys.argv[0]).name, *sys.argv[1:]],
        "slurm_job": os.environ.get("SLURM_JOB_ID"),
    }
