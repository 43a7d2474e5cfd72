"""The kernel code that records types and alleles, and that of the optional observers.

A module here has the name of its part's module in `model/`, and a `Watcher` named `WATCHER`. Read
`watcher.py` first.
"""
