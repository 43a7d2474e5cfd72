"""A cache of compiled code that is never stale, never trusted and never required.

Numba's own cache sees only the file that defines a kernel, numbers a kernel's variants without a
lock, and runs whatever it finds. Here each variant has one file, named for all that went into it
and sealed with a checksum. A file that fails the check is compiled again and replaced.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import secrets
import sys
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import caching, compiler, serialize

from slfvrun.engine.toolchain import COMPILATION_LISTENERS, source_digest

_SEAL_BYTES = 32
_WITHOUT_EFFECT_ON_CODE = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS")


class CodeCache(caching.NullCache):
    """Stands in for the cache of one Numba dispatcher."""

    def __init__(self, kernel_name: str) -> None:
        self.kernel_name = kernel_name

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        # Whatever keeps a file from loading, compiling is the remedy.
        with contextlib.suppress(Exception):
            path = self._path(signature)
            content = path.read_bytes()
            code = content[_SEAL_BYTES:]
            if content[:_SEAL_BYTES] == _seal(path, code):
                return compiler.CompileResult._rebuild(context, *pickle.loads(code))
        for listener in COMPILATION_LISTENERS:
            listener()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses, which hold in this process only
            return
        code = serialize.dumps(compiled._reduce())
        with contextlib.suppress(OSError, RuntimeError):  # no home, no permission or no space
            path = self._path(signature)
            path.parent.mkdir(parents=True, exist_ok=True)
            temporary = path.with_name(f".{secrets.token_hex(8)}.partial")
            try:
                temporary.write_bytes(_seal(path, code) + code)
                temporary.replace(path)
            finally:
                temporary.unlink(missing_ok=True)

    def _path(self, signature: Any) -> Path:
        root = numba.config.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
        variant = f"{self.kernel_name}-{_digest(str(signature))}.code"
        return Path(root, "slfvrun", _toolchain_digest(), variant).expanduser()


def _seal(path: Path, code: bytes) -> bytes:
    """The name is sealed too, so that one variant's file cannot pass for another's."""
    return hashlib.sha256(f"{path.parent.name}/{path.name}".encode() + code).digest()


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:16]


@functools.cache
def _toolchain_digest() -> str:
    """Changes with the source, the compiler, its settings and the CPU."""
    settings = sorted(
        (name, value)
        for name, value in os.environ.items()
        if name.startswith("NUMBA_") and name not in _WITHOUT_EFFECT_ON_CODE
    )
    cpu = numba.config.CPU_NAME or llvm.get_host_cpu_name()
    features = numba.config.CPU_FEATURES or numba.core.codegen.get_host_cpu_features()
    return _digest(
        f"{source_digest()} {sys.version} {numba.__version__} {cpu} {features} {settings}"
    )
