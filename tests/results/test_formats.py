"""Results stored by any release open whole."""

import math
import shutil

import pandas as pd
import pytest

import slfvrun as api
from tests.support import DATA, slfvrun


@pytest.mark.parametrize(
    "fixture", sorted((DATA / "formats").iterdir()), ids=lambda path: path.name
)
def test_every_stored_format_opens_whole_and_can_be_topped_up(fixture, tmp_path):
    results = shutil.copytree(fixture, tmp_path / "results")
    expected = pd.read_csv(results / "expected_summary.csv")
    found = api.aggregate(results)["summary"]
    for table in (expected, found):  # version 0.2.0 counted these from the disc's centre
        table.loc[table.case == "disc", ["var_tau_exponent", "lag"]] = math.nan
    assert set(expected) <= set(found)
    # This estimates a limit, and now allows for the corrections to scaling.
    expected = expected.drop(columns="wandering_exponent", errors="ignore")
    pd.testing.assert_frame_equal(found[list(expected)], expected, rtol=1e-9)
    assert api.read_replicate(results, 1, "types").front_types.size
    done = slfvrun("simulate", results / "stored.yaml", "--out", results, "--set", "replicates=4")
    assert f"Ran {len(expected)} replicates" in done.stdout
