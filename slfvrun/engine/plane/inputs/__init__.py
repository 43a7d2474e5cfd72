"""What the kernel is given: a model in plain floats, its start and outline, and a size of tile.

Importing these modules imports no Numba, so configs are checked with them. Read `spec.py` first.
"""
