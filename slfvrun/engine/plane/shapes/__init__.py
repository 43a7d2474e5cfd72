"""The compiled geometry and paint of each outline. `rectangles.py` documents the methods."""
