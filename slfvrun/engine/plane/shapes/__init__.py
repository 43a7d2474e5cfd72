"""Events: their sizes, and the compiled geometry of each outline.

Read `events.py` first, and then `rectangles.py`, which documents the methods of every outline.
"""
