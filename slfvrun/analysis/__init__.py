"""The analysis: from stored replicates to estimates and data frames.

`study.py` sends each case through `case.py`, which runs the topics of `topics/`. The other files at
this level are what a topic is written with. The folders import one way, in this order: `stats/`,
`theory/`, `fronts/`, `topics/`, `across/`, `output/`.
"""
