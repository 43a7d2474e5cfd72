"""The sets from which the process can start. Read `start.py` first."""
