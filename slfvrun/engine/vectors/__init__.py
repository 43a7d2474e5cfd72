"""Vectors of one cache line for Numba, in portable LLVM IR.

An event's loops run once or twice, too few times for the auto-vectoriser. Vectors take the usual
operators, lane by lane, and a number stands for a vector that is full of it. Nothing here checks
bounds: callers pad their arrays. Sums are made in a fixed order, so every CPU gives the same.
"""

import slfvrun.engine.vectors.operators  # noqa: F401 (it gives vectors their operators)
