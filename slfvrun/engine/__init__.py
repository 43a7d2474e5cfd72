"""The engines, which turn a simulation and a random stream into one replicate's arrays.

The rest of the package knows them through `common/protocol.py` and `choice.py`. Read those first.
Each folder imports only those before it in this order: `compile/`, `common/`, `recording/`, and
then the two kernels, `plane/` and `space/`.
"""

import slfvrun.source  # noqa: F401 (it must see the files before any is imported)
