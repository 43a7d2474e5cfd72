"""Genetic types, alleles and genealogies, traced backward from the points that are asked about.

docs/engine.md says why they are exact. Read `tracker.py` first. This folder adds these terms:

history
    The events that the kernel drew and fired, and the time at which each tile retired.
background
    The events that the kernel never drew, as they fell among retired tiles.
founder
    A point of the start, from which a lineage descends.
node
    An event on a traced lineage, or a founder.
refused
    Of a parent that soft selection does not keep, or an event that hard selection does not let
    happen. Searches find refused events too, as only their lineages can tell them.
key
    A 64-bit hash that names a node, a tile or a cell, and seeds its random numbers.
band
    The tiles that are active or have retired lately. Older ones are *forgotten* now and then.
pin
    The tiles around a sampling site, which are remembered until the site is sampled.
"""
