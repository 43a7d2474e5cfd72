"""The engine for the continuum, and its slow but literal reference. Read `reference.py` first."""
