"""The kernel and ancestry, driven from Python as an `Engine`. Read `engine.py` first."""
