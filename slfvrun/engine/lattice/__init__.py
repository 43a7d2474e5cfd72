"""The engine for a lattice. Read reference.py first."""
