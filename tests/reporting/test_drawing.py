import multiprocessing
import os
import pkgutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import matplotlib as mpl
import pytest

from slfvrun.analysis.topics.catalogue import TOPICS
from slfvrun.plotting.style import figure_style
from slfvrun.reporting import topics
from slfvrun.reporting.drawing import draw_all
from slfvrun.reporting.figures import FigureSpec
from slfvrun.reporting.layout import finish_figure, panel_grid

SPECS = [
    FigureSpec(name="a", title="", caption="", draw=lambda count=count: panel_grid(count)[0])
    for count in (1, 2)
]


def draw():
    return draw_all(SPECS)


@pytest.fixture(autouse=True)
def two_cpus(monkeypatch):
    monkeypatch.setattr("slfvrun.run.parallel.allowed_cpus", lambda: 2)


@pytest.fixture(scope="module")
def expected():
    return [draw_all([spec])[0] for spec in SPECS]  # one at a time needs no child process


def test_child_processes_draw_the_same(expected):
    assert draw() == expected


def test_threads_draw_the_same_and_leave_the_settings_alone(expected):
    with mpl.rc_context({"font.size": 30, "savefig.bbox": "tight"}), ThreadPoolExecutor(2) as pool:
        before = dict(mpl.rcParams.copy())
        for future in [pool.submit(draw), pool.submit(draw)]:
            assert future.result() == expected
        assert dict(mpl.rcParams.copy()) == before


def test_a_daemonic_process_draws_the_same(expected):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(draw) == expected


def test_a_child_process_that_dies_loses_nothing(expected):
    parent = os.getpid()

    def fatal_to_children():
        if os.getpid() != parent:
            os._exit(1)
        return SPECS[1].draw()

    assert draw_all([SPECS[0], replace(SPECS[1], draw=fatal_to_children)]) == expected


def test_every_module_of_figures_is_named_after_a_topic():
    # The report looks for them by name, so a misspelt one would never be drawn.
    assert {module.name for module in pkgutil.iter_modules(topics.__path__)} <= TOPICS.keys()


@pytest.mark.parametrize("panels", [1, 3])
def test_a_legend_with_one_long_label_stays_inside_the_figure(panels):
    with figure_style():
        figure, grid = panel_grid(panels)
        for label in ("variance of the front's position in one row, or along +x", "a", "b" * 16):
            grid[0].plot([1, 2], label=label)
        finish_figure(figure).draw_without_rendering()
        legend = figure.legends[0].get_window_extent()
    assert legend.x0 >= 0
    assert legend.x1 <= figure.bbox.x1
