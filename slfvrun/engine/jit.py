"""The JIT settings, and a cache of compiled code that is never stale and never required."""

import contextlib
import functools
import hashlib
import os
import pickle
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counts, which cost more than a fill.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def inlined(function: Function) -> Function:
    """Compile a step of a kernel into its callers."""
    options = {"forceinline": True, "no_cpython_wrapper": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))


def outlined(function: Function) -> Function:
    """Compile a rare step apart, so that it does not crowd the registers of the event loop."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def allocating(function: Function) -> Function:
    """Compile a step that needs Numba's allocator, apart from its callers."""
    return cast(Function, numba.njit(_nrt=True, no_cpython_wrapper=True)(function))


def entry_point(function: Function) -> Function:
    """Compile a kernel that Python calls, on first use, through the cache if that works."""
    folder = _cache_folder()
    compiled = _cached(function, folder) if folder else numba.njit(**_OPTIONS)(function)

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        try:
            return compiled(*arguments)
        except (OSError, EOFError, pickle.UnpicklingError):
            # Kernels touch no files, so the cache is damaged or its disk is full.
            if folder:
                shutil.rmtree(folder, ignore_errors=True)
            if not compiled.signatures:
                compiled = numba.njit(**_OPTIONS)(function)
            return compiled(*arguments)

    return cast(Function, call)


def _cached(function: Callable[..., Any], folder: Path) -> Any:
    users_choice = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_choice


@functools.cache
def source_digest() -> str:
    """Changes with any edit to the engine."""
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


@functools.cache
def _cache_folder() -> Path | None:
    """A writable folder for this source, toolchain and CPU.

    Numba's own check sees only the file that defines a kernel, and machines with different CPUs
    that fill one folder at once can overwrite each other's code.
    """
    cpu = numba.config.CPU_NAME or llvm.get_host_cpu_name()
    features = numba.config.CPU_FEATURES or numba.core.codegen.get_host_cpu_features()
    toolchain = f"{sys.version} {numba.__version__} {cpu} {features}"
    digest = hashlib.sha256(f"{source_digest()} {toolchain}".encode())
    with contextlib.suppress(OSError, RuntimeError):
        root = numba.config.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(root, "slfvrun", digest.hexdigest()[:16])
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder
    return None
