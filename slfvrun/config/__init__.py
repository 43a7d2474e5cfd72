"""Reading a config: from YAML text to a checked, frozen `Experiment`.

`loader.py` and `parser.py` turn a file into a tree of text (`tree.py`), and `overrides.py` merges
such trees. `cases.py` expands a file into one tree for each case. `case.py` reads that tree, with
one module for each section. Each of those modules checks its section, and returns its *resolved*
form, in which every default is written out. That form is stored with the results, and `resolved.py`
builds the case from it.
"""
