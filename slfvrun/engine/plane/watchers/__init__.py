"""The kernel code of heredity, and of the observers that a config can switch on.

A module here has the name of its part's module in `model/`, and a `Watcher` named `WATCHER`. Read
`watcher.py` first.
"""
