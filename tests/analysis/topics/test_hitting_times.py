import numpy as np

from slfvrun.analysis.topics.hitting_times import SPEED, VAR_TAU_EXPONENT
from tests.analysis.made_up import analyse_replicates, made_up, paper_like


def test_pooled_rows_that_move_together_add_no_precision():
    rng = np.random.default_rng(2)
    single = [paper_like(rng) for _ in range(20)]
    repeated = [made_up(probe_tau=each.probe_tau.repeat(8, axis=0)) for each in single]
    for quantity in (SPEED, VAR_TAU_EXPONENT):
        np.testing.assert_allclose(
            analyse_replicates(repeated)[quantity].draws, analyse_replicates(single)[quantity].draws
        )
