"""Statistics that know nothing of the process: the bootstrap, regressions and their windows."""
