"""The engine for a lattice, and its slow but literal reference. Read `reference.py` first."""
