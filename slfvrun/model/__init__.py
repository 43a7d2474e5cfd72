"""The mathematics of the process, and what a replicate records. It uses no files and no Numba."""
