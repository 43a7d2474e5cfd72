"""The compiled geometry of each start. Read `disc.py` first, which documents the members.

A module here has the name of the start's module in `model/starts/`, and a function `region_of`.
"""
