"""The `cgp` command."""

import json

import pytest

from tests.cli.in_process import invoke


def test_cgp_prints_json():
    found = json.loads(invoke("cgp", "--N", 400, "--eps", "1e-5", "--json", "--simulate"))
    assert found["speed"] == pytest.approx(1.464714286963362, abs=1e-12)
    assert found["simulated_speed"] == pytest.approx(
        found["exact_speed"], abs=4 * found["simulated_speed_se"]
    )
