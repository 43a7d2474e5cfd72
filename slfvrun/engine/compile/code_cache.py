"""A cache of compiled code, whose files are checked before use. A run can do without it.

Numba's own cache sees only the file that defines a function, numbers a function's variants without
a lock, and runs whatever it finds. Here each variant has one file. Its name is a hash of all that
went into it, and its content starts with a checksum. A file that fails the check is compiled again
and replaced. Processes that need the same missing variant wait for one of them to compile it.
A process whose source has been edited under it neither loads nor stores any code.
"""

import contextlib
import hashlib
import os
import pickle
import secrets
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numba
import numpy as np
from numba.core import caching, compiler, serialize

from slfvrun.errors import SlfvError
from slfvrun.lock import holding_lock
from slfvrun.source import source_digest

_CHECKSUM_BYTES = 32
_LONGEST_WAIT = 60  # seconds, for another process to compile, as it may be suspended
_STALE_AFTER = 2  # seconds without a heartbeat, after which that process is taken to be dead
# Settings with these in their names leave the code alone, and some differ from task to task.
_WITHOUT_EFFECT_ON_CODE = ("CACHE", "THREAD", "CUDA", "GDB")


def _settings() -> str:
    """Return the settings with which Numba would compile now.

    They come from the environment, from .numba_config.yaml in the current folder, or from Python.
    """
    numba.config.reload_config()  # as the compiler does
    return " ".join(
        f"{name}={value!r}"
        for name, value in sorted(vars(numba.config).items())
        if name.isupper() and not any(word in name for word in _WITHOUT_EFFECT_ON_CODE)
    )


# Settings can change while a process runs, and a kernel takes in helpers compiled earlier.
# So its file is named for all the settings under which the process has compiled.
_settings_used = {_settings()}


class BeingCompiled(Exception):
    """Another process is compiling the code that was asked for."""


class _NoLockNeeded(Exception):
    """The wait for another process to compile a kernel is over."""


class CodeCache(caching.NullCache):
    """A replacement for the cache of one Numba dispatcher."""

    def __init__(self, kernel_name: str) -> None:
        self.kernel_name = kernel_name

    def holds(self, signature: Any) -> bool:
        """Return whether the code for a signature is stored, and intact."""
        return self._stored_code(signature) is not None

    @contextlib.contextmanager
    def sole_compiler(self, signature: Any, wait: bool) -> Iterator[None]:
        """Enter the block once a signature's code is stored, or this process alone may compile it.

        The lock only saves work, so the block is entered without it if it cannot be had in time.
        Unless `wait` is true, this raises BeingCompiled in place of waiting.
        """
        deadline = time.monotonic() + _LONGEST_WAIT

        def give_up_if_due() -> None:
            if not wait:
                raise BeingCompiled
            if self.holds(signature) or time.monotonic() > deadline:
                raise _NoLockNeeded

        with contextlib.ExitStack() as stack:
            with contextlib.suppress(_NoLockNeeded, SlfvError, OSError, RuntimeError):
                lock = self._path(signature, {_settings()}).with_suffix(".lock")
                lock.parent.mkdir(parents=True, exist_ok=True)
                stack.enter_context(holding_lock(lock, _STALE_AFTER, give_up_if_due))
            yield

    def _stored_code(self, signature: Any) -> bytes | None:
        current = {_settings()}
        for settings in (current, current | _settings_used):
            with contextlib.suppress(RuntimeError):
                if code := _read_if_intact(self._path(signature, settings)):
                    return code
        return None

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the stored code for a signature, or None if it must be compiled."""
        context.refresh()
        # If a file cannot be loaded, for any reason, the code is compiled instead.
        with contextlib.suppress(Exception):
            if code := self._stored_code(signature):
                return compiler.CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store the code for a signature, if that is possible."""
        # A failure to save does no harm: this run has the code, and the next compiles it again.
        with contextlib.suppress(Exception):
            _settings_used.add(_settings())
            if compiled.library.has_dynamic_globals:  # addresses, which hold in this process only
                return
            code = serialize.dumps(compiled._reduce())
            path = self._path(signature, _settings_used)
            path.parent.mkdir(parents=True, exist_ok=True)
            temporary = path.with_name(f".{secrets.token_hex(8)}.partial")
            try:
                temporary.write_bytes(_checksum(path, code) + code)
                temporary.replace(path)
            finally:
                temporary.unlink(missing_ok=True)

    def _path(self, signature: Any, settings: set[str]) -> Path:
        """Return a variant's file. Raises RuntimeError if the source or home folder is unknown."""
        if not (source := source_digest()):
            raise RuntimeError("the source has been edited")
        root = numba.config.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
        toolchain = _digest(f"{source} {_describe_toolchain()} {_settings()} {sorted(settings)}")
        variant = f"{self.kernel_name}-{_digest(str(signature))}.code"
        return Path(root, "slfvrun", toolchain, variant).expanduser()


def _read_if_intact(path: Path) -> bytes | None:
    """Return the code in a file, or None if the file is missing or fails its checksum."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    code = content[_CHECKSUM_BYTES:]
    return code if content[:_CHECKSUM_BYTES] == _checksum(path, code) else None


def _checksum(path: Path, code: bytes) -> bytes:
    """Hash the code with its file's name, so that one variant cannot pass for another."""
    return hashlib.sha256(f"{path.parent.name}/{path.name}".encode() + code).digest()


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:16]


def _describe_toolchain() -> str:
    """Describe the compiler and the CPU."""
    cpu = numba.config.CPU_NAME or llvm.get_host_cpu_name()
    features = numba.config.CPU_FEATURES or numba.core.codegen.get_host_cpu_features()
    versions = f"{sys.version} {numba.__version__} {llvmlite.__version__} {np.__version__}"
    return f"{versions} {cpu} {features}"
