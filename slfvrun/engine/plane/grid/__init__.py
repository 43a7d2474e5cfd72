"""The kernel's map of the places at which an event would fire. Read `tiles.py` first."""
