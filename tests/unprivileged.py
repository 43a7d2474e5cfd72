"""Permissions that hold even when the tests run as root."""

import contextlib
import ctypes
import os
import sys

import pytest

_DROP_FROM_BOUNDING_SET = 24
_OVERRIDE_PERMISSIONS = (1, 2)  # CAP_DAC_OVERRIDE and CAP_DAC_READ_SEARCH


def as_ordinary_user():
    """A `preexec_fn`: the program that starts next obeys the permissions of files."""
    if os.geteuid() == 0:
        for capability in _OVERRIDE_PERMISSIONS:
            assert ctypes.CDLL(None).prctl(_DROP_FROM_BOUNDING_SET, capability, 0, 0, 0) == 0


@contextlib.contextmanager
def with_mode(path, mode):
    if os.geteuid() == 0 and sys.platform != "linux":
        pytest.skip("root reads everything here")
    before = path.stat().st_mode
    path.chmod(mode)
    try:
        yield
    finally:
        path.chmod(before)
