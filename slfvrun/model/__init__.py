"""The mathematics. Knows nothing of files or Numba."""
