"""The mathematics of the process, and what a replicate records. It uses no files and no Numba."""

import slfvrun.source  # noqa: F401 (it must see the files before any is imported)
