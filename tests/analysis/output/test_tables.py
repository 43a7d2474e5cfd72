import pandas as pd
import pytest

from slfvrun.analysis.output.tables import ALWAYS_WRITTEN, study_tables
from slfvrun.analysis.study import analyse_study
from slfvrun.analysis.topics.catalogue import TOPICS
from slfvrun.store.tables import write_tables
from tests.support import DATA

PINNED = DATA / "tables" / "1.0"  # what version 0.1.0 wrote for the stored study


@pytest.fixture(scope="module")
def tables():
    return study_tables(analyse_study(DATA / "formats" / "1.0"))


# That version fitted limits with no corrections to scaling, so their values have changed.
LIMITS = {
    *("speed_limit", "beta_corrected", "var_tau_exponent_corrected", "lag_exponent", "alpha"),
    *("var_sigma_exponent_corrected", "skewness", "kurtosis", "sectors_decay"),
    *("surviving_types_decay", "local_heterozygosity_decay"),
}


def test_no_estimate_over_a_window_is_excused():
    quantities = [each for topic in TOPICS.values() for each in topic.quantities]
    assert {each.name for each in quantities if not each.over_window} >= LIMITS


def unchanged_part(path):
    """A table without the estimates of limits."""
    table = pd.read_csv(path)
    if "quantity" in table:
        table = table[~table.quantity.isin(LIMITS)]
    if path.stem == "summary":
        table = table.drop(columns=[name for name in table if name.removesuffix("_se") in LIMITS])
    if path.stem == "heights":  # three replicates cannot give these
        table = table.drop(columns=["skewness_se", "kurtosis_se"])
    return table.reset_index(drop=True)


@pytest.mark.parametrize("pinned", sorted(PINNED.iterdir()), ids=lambda path: path.stem)
def test_the_stored_study_keeps_its_tables(pinned, tables, tmp_path):
    write_tables({pinned.stem: tables[pinned.stem]}, (), tmp_path)
    assert set(pd.read_csv(pinned)) <= set(pd.read_csv(tmp_path / pinned.name))
    actual, expected = (unchanged_part(path) for path in (tmp_path / pinned.name, pinned))
    # A later release may add columns, and rows for new quantities.
    if "quantity" in actual:
        actual = actual[actual.quantity.isin(expected.quantity)].reset_index(drop=True)
    actual = actual[[name for name in actual if name in expected]]
    # Another processor may round the last digits of a sum differently.
    pd.testing.assert_frame_equal(actual, expected, rtol=1e-9, atol=1e-12)


def test_tables_that_have_lost_their_rows_go_but_the_users_stay(tables, tmp_path):
    written = write_tables(tables, ALWAYS_WRITTEN, tmp_path)
    assert set(written) >= {path.name for path in PINNED.iterdir()}
    (tmp_path / "heights.csv").write_text("experiment,case,my own column\n")
    (tmp_path / "across_cases.csv").write_text("experiment,case,notes\n")
    write_tables({name: table[:0] for name, table in tables.items()}, ALWAYS_WRITTEN, tmp_path)
    left = {path.stem for path in tmp_path.iterdir()}
    assert left == {*ALWAYS_WRITTEN, "heights", "across_cases"}
