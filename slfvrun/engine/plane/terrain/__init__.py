"""The habitat's qualities, as compiled code looks them up. Read `lookups.py` first.

A point is *live* if its quality is positive, so that events can be centred on it. It is *coverable*
if an event that is centred on a live point can cover it.
"""
