"""The spaces in which events fall. Read `space.py` first.

Lengths are exact fractions, so that rounding to a lattice never depends on floating point.
"""
