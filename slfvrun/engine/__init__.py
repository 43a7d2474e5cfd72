"""The engines, which turn a simulation and a random stream into one replicate's arrays.

The rest of the package knows them through `protocol.py` and `choice.py`. Read those first.
"""

import slfvrun.source  # noqa: F401 (it must see the files before any is imported)
