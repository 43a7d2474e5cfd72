"""The engines, which turn a simulation and a random stream into one replicate's arrays.

Read `common/protocol.py` first, which is what an engine offers, and then `choice.py`.
Each folder imports only those before it in this order: `compile/`, `common/`, `recording/`, and
then the two kernels, `plane/` and `voxels/`.
"""

import slfvrun.source  # noqa: F401 (it must see the files before any is imported)
