import json
import re
from dataclasses import replace

import numpy as np
import pytest

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.analysis.topics.types import HETEROZYGOSITY_DECAY, SECTORS_DECAY
from slfvrun.reporting.document import write_report
from tests.support import CLEAN, slfvrun


def page_of(folder):
    slfvrun("report", folder)
    return (folder / "report.html").read_text()


def test_the_report_is_self_contained_and_has_each_figure_twice(results):
    page = page_of(results)
    pictures = {path.stem for path in (results / "figures").glob("*.png")}
    assert {"hitting_times", "lag", "variances", "width", "profiles", "width_slopes"} < pictures
    assert pictures == {path.stem for path in (results / "figures").glob("*.pdf")}
    assert page.count('src="data:image/png') == page.count("src=") == len(pictures)
    assert not re.search(r'href="[^#]', page)
    assert "theta: 200" in page
    assert "numba" in page
    assert "What is not estimated for clean" in page
    assert r"\begin{tabular}" in (results / "latex" / "summary.tex").read_text()


def test_it_copes_with_one_replicate_missing_cases_types_and_odd_names(tmp_path):
    cases = {
        "<script>x</script>": {"record": {"types": True}},
        "$\\frac{ 日本": {"theta": 100},
        "absent": {"theta": 50, "replicates": 4},
    }
    (config := tmp_path / "odd.yaml").write_text(
        f"{CLEAN.read_text().replace('s: 20', 's: 1')}cases: {json.dumps(cases)}"
    )
    slfvrun("simulate", config, "--out", tmp_path / "out")
    for shard in tmp_path.glob("out/odd/shards/absent.*"):
        shard.unlink()
    page = page_of(tmp_path / "out")
    assert "<script>" not in page
    assert "&lt;script&gt;" in page
    assert "only 0 of 4" in page
    assert "one replicate gives no standard errors" in page
    assert "figures/sectors.pdf" in page


@pytest.mark.verify
def test_it_copes_with_runs_that_saturate_or_barely_start(tmp_path):
    strips = ", ".join(f"strip{height}: {{domain.height: {height}}}" for height in (1, 2, 4))
    cases = f"{{brief: {{stop: {{time: 1}}}}, {strips}}}"
    overrides = [f"cases={cases}", "domain={width: 150, boundary: periodic}", "intensity=6"]
    slfvrun("simulate", CLEAN, "--out", tmp_path, *(f"--set={each}" for each in overrides))
    assert "figures/collapse_1.pdf" in page_of(tmp_path)


def test_a_report_removes_what_it_no_longer_holds(stored_study, tmp_path):
    users = {"figures/mine.pdf", "latex/mine.tex"}
    for name in users:
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text("the user's")

    def files_after_report_of(result):
        write_report(replace(stored_study, results=[result]), tmp_path)
        return {path.relative_to(tmp_path).as_posix() for path in tmp_path.glob("*/*")}

    types = replace(stored_study.results[1])
    types.estimates = {SECTORS_DECAY: Estimate(np.full(3, 0.6))}
    types.fits = {SECTORS_DECAY: types.fits[HETEROZYGOSITY_DECAY]}
    assert {"figures/sectors.png", "figures/sectors.pdf", "latex/types.tex"} < (
        files_after_report_of(types)
    )
    not_yet_run = CaseResult("other", types.case, replicates=0)
    assert files_after_report_of(not_yet_run) == {
        "latex/speed_limits.tex",
        "latex/bounds.tex",
        *users,
    }
