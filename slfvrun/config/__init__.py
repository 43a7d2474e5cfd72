"""Reading a config: from YAML text to a checked, frozen `Experiment`.

`loader.py` and `parser.py` turn a file into a *tree* of text, and `overrides.py` merges such trees.
`cases.py` expands a file into one tree for each case. In `case.py`, the parts of the model read
their own keys from that tree.
"""
