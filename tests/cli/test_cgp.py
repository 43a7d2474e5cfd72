"""The `cgp` command."""

import json

import pytest

from tests.cli.in_process import invoke


def test_cgp_prints_json():
    result = json.loads(invoke("cgp", "--N", 400, "--eps", "1e-5", "--json", "--simulate"))
    assert result["speed"] == pytest.approx(1.464714286963362, abs=1e-12)
    assert result["simulated_speed"] == pytest.approx(
        result["exact_speed"], abs=4 * result["simulated_speed_se"]
    )
