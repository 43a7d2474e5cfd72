"""All that touches Numba's insides: how kernels are compiled and cached, and their SIMD vectors.

A *kernel* is a compiled function that Python calls. A *step* is one that only compiled code calls.
Read `jit.py` first.
"""
