"""Vectors of one cache line for Numba, in portable LLVM IR.

The kernel's inner loops run only once or twice, too few times for the auto-vectoriser. Each element
of a vector is a *lane*. Vectors take the usual operators, lane by lane, and a number stands for a
vector that has it in every lane. Nothing here checks bounds, so callers pad their arrays. Sums are
made in a fixed order, so every CPU gives the same result. Read `vector.py` first.
"""
