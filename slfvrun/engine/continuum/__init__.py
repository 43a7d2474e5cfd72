"""The engine for the continuum. Read reference.py first."""
