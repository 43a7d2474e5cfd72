"""How replicates are shared out."""

import slfvrun as api
from slfvrun.run.jobs import all_jobs, shares
from tests.support import ROOT


def test_shares_have_similar_costs(tmp_path):
    jobs = all_jobs([api.load_config(ROOT / "configs" / "kpz_step.yaml")], tmp_path)
    parts = shares(jobs, 7).values()
    costs = [sum(job.seconds for job in part) for part in parts]
    assert max(costs) - min(costs) <= 2 * max(job.cost.seconds for job in jobs)
    cut = [(job.case.name, index) for part in parts for job in part for index in job.indices]
    assert cut == [(job.case.name, index) for job in jobs for index in job.indices]
