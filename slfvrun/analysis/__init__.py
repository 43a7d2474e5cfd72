"""The analysis: from stored replicates to estimates and data frames.

A *topic* is one subject of the analysis, such as the hitting times, and has a module in `topics/`.
`study.py` sends each case through `case.py`, which runs every topic that applies, and
`refining.py` runs the rounds of `--precision`. The other files at this level are what a topic is
written with. Each folder imports only those before it in this order: `stats/`, `theory/`,
`fronts/`, `topics/`, `across/`, `output/`.

These terms add to those of `model/__init__.py`:

draws
    An array whose first axis holds the value from the data, and then one for each resample.
height, width
    The front's position on one line, and its standard deviation over the lines.
direction
    A set of lines that a symmetry of the model makes alike. All rows are one direction.
sector
    A stretch of neighbouring lines on which the front has one genetic type.
"""
