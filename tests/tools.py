"""Outside programs that some tests need."""

import os

import pytest


def require(found, name):
    """Skips the test without it, except in CI, where nothing may go untested."""
    if not found:
        if os.environ.get("CI") == "true":
            pytest.fail(f"{name} is not installed")
        pytest.skip(f"needs {name}")
    return found
