"""The analysis: from stored replicates to estimates and data frames.

A *topic* is one subject of the analysis, such as the hitting times, and has a module in `topics/`.
`study.py` sends each case through `case.py`, which runs every topic that applies. The other files
at this level are what a topic is written with. Each folder imports only those before it in this
order: `stats/`, `theory/`, `fronts/`, `topics/`, `across/`, `output/`.

*Draws* are an estimate's value from the data, followed by its value in each bootstrap resample.
"""
