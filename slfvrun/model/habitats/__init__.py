"""How often events fall at each point. Read `habitat.py` first.

These are this folder's terms:

quality
    The factor q ≥ 0 on the intensity of the events that are centred at a point.
obstacle
    Where q is 0. Events that are centred outside it may cover its *rim*.
map
    A grid of *values*, which a table of *knots* may turn into qualities.
patch
    A region of one quality, painted over the map.
"""
