"""What every compiled engine records along its rows or rays, whatever the dimension of space.

`front.py` and `probes.py` are compiled into the engines' loops. `stepping.py` drives such a loop
from Python, and `run.py` makes a replicate of it.
"""
