"""The event loop. Read `loop.py` first, and then `stepping.py`, which drives it from Python."""
