"""Reading a config: from YAML text to a checked, frozen `Experiment`.

`decode` and `parser` turn a file into a `tree` of text, and `overrides` merges such trees. `cases`
expands a file into one tree for each case, which `case` reads with one module for each section.
Each of those also returns the section's *resolved* form, in which every default is written out.
That form is stored with the results, and reads back to the same case.
"""
