"""All that touches Numba's insides: how kernels are compiled and cached, and their SIMD vectors.

A *kernel* is compiled code that Python calls. A *helper* is a function that only compiled code
calls. A *shared helper* is a large one that is compiled and cached by itself, as a kernel is. A
*variant* is the code of one of those for one set of argument types.

An *intrinsic* is a helper in LLVM's language. A call leaves out its first parameter. Its body is
given the arguments' types, and returns a signature, written `result(arguments)`, and a function
that builds the code.

Users run their own Numba code beside ours. So nothing here alters Numba or the process, even for a
while, and Numba is taught only about our own types and functions. Read `jit.py` first.
"""
