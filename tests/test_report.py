"""The report and the snapshots."""

import json
import re

import numpy as np
import pytest
from PIL import Image

from slfvrun.analysis.summary import TextTable
from slfvrun.engine import film, reference
from slfvrun.engine.growth import Growth, substream
from slfvrun.model.frame import EMPTY, View
from slfvrun.report.text_tables import latex
from tests.engine.models import MODELS, events_of_step
from tests.support import CLEAN, simulation_of, sizes, slfvrun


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
    slfvrun("simulate", config, "--out", tmp_path / "out", "--share", "0/3")
    page = page_of(tmp_path / "out")
    assert "<script>" not in page
    assert "&lt;script&gt;" in page
    assert "only 0 of 4" in page
    assert "one replicate gives no standard errors" in page
    assert "figures/sectors.pdf" in page


def test_it_copes_with_runs_that_saturate_or_barely_start(tmp_path):
    cases = "{brief: {stop: {time: 1}}, low: {domain.height: 0.5}, higher: {domain.height: 1}}"
    overrides = [f"cases={cases}", "domain={width: 100, boundary: periodic}", "intensity=6"]
    slfvrun("simulate", CLEAN, "--out", tmp_path, *(f"--set={each}" for each in overrides))
    assert "figures/collapse_1.pdf" in page_of(tmp_path)


def test_latex_keeps_names_as_text():
    text = latex(TextTable("a", "title", [["β₁"], [r"[50% & \input{x}_"]], 1))
    assert r"$\beta$$_1$ \\" in text
    assert r"{[}50\% \& \textbackslash{}input\{x\}\_ \\" in text


@pytest.mark.parametrize("name", ["several sizes", "periodic discs"])
def test_frames_show_the_occupied_set_at_their_times(name):
    simulation = MODELS[name]
    stream, domain = simulation.stream(0, 0), simulation.model.domain
    growth, timing = (
        Growth(simulation, stream, "holes", traced=True),
        np.random.default_rng(substream(stream, 3)),
    )
    process = reference.Process(simulation, timing)
    while not growth.stopped:
        start = growth.now
        growth.step()
        for event in events_of_step(growth, start, timing):
            process.apply(event)
    assert film.end_time(simulation, stream) == growth.now
    view = View(range(7, domain.columns - 20, 3), range(1, domain.rows, 3))
    times = growth.state.recorder.times[: growth.samples : growth.samples // 4]
    for frame in film.frames(simulation, stream, view, times):
        occupied = process.arrival[view.rows] <= frame.time
        assert np.array_equal(frame.pixels != EMPTY, occupied[:, view.columns])
        assert frame.front.tolist() == [np.flatnonzero(row)[-1] for row in occupied]


def test_a_frame_does_not_depend_on_the_frames_before_it():
    simulation = simulation_of(sizes((4, 4)), 40, 30, 2, record={"types": True})
    view, stream = View(range(45), range(35)), simulation.stream(0, 0)
    *_, last = film.frames(simulation, stream, view, [1.3, 7.7, 20.1])
    (alone,) = film.frames(simulation, stream, view, [20.1])
    assert np.array_equal(last.pixels, alone.pixels)
    assert len(np.unique(alone.pixels[:, 10:])) > 2


def test_snapshots(tmp_path):
    def colours(name, *options):
        slfvrun("snapshot", CLEAN, "--out", tmp_path / name, *options)
        counts = Image.open(tmp_path / name).convert("RGB").getcolors(10**6)
        return {colour for count, colour in counts if count > 500}

    blue, orange = (0, 114, 178), (230, 159, 0)
    assert {blue, orange} <= colours("a.png", "--front", "--zoom", 4, "--time", 40)
    assert len(colours("b.png", "--types")) > 6
    assert colours("c.gif", "--frames", 5, "--zoom", "2:5,-1:1")
    assert Image.open(tmp_path / "c.gif").n_frames == 5
