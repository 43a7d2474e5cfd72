"""Statistics that know nothing of the process: the bootstrap, regressions and their windows.

*Draws* are an estimate's value from the data, followed by its value in each bootstrap resample.
"""
