"""The engine for a lattice. Read reference.py, and then kernel.py."""
