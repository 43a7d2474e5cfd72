"""How a report opens, and which cases it draws."""

from dataclasses import replace

import numpy as np
import pytest
import yaml

import slfvrun as api
from slfvrun.analysis.output.printout import summary_text
from slfvrun.analysis.study import analyse_study
from slfvrun.config.shipped import shipped_configs
from slfvrun.reporting import document
from slfvrun.reporting.contents import report_contents
from slfvrun.reporting.figures import FigureSpec
from slfvrun.reporting.opening import model_sentence
from slfvrun.reporting.opening_picture import opening_picture
from tests.support import CLEAN, case_of, radial_case, sizes


def test_the_model_in_a_sentence():
    assert model_sentence(api.load_config("quick").case("n=2")) == (
        "Rectangles of 0.1 × 0.2 or 0.4 × 0.2, with probabilities 0.6667 and 0.3333, fall at "
        "random, 1 per unit area and time, and each that touches the occupied region joins it; the "
        "region grows from the half-plane x ≤ 0 across a box of 20 × 20, on a lattice of step 0.01."
    )
    discs = model_sentence(radial_case(sizes((1, 1), kind="ellipses"), 30, start={"disc": 5}))
    assert discs.startswith("Ellipses of 1 × 1 fall")
    assert discs.endswith("from a disc of radius 5 in the continuous plane.")


@pytest.mark.parametrize("name", shipped_configs())
def test_every_shipped_config_has_a_picture(name):
    assert opening_picture(api.load_config(name).cases[0], seed=1)


def _power_law(exponent):
    return {"kind": "power_law", "width": [1, 1000], "aspect": 1, "exponent": exponent}


@pytest.mark.parametrize(
    "case",
    [
        radial_case(_power_law(3.5), 100, intensity=1),
        radial_case(_power_law(1), 100, intensity=1),
        radial_case(sizes((1, 1)), 30, intensity=1, stop={"time": 0.01}),
        radial_case(sizes((1, 1)), 30, {"disc": 0.01}, intensity=1, rule="centre"),
        radial_case({"kind": "rare_extreme", "a": 1, "n": 10}, 10, intensity=1),
        case_of(_power_law(5), 300, 1200, 500, "periodic", step=0, intensity=1),
        case_of(_power_law(3.5), 100, 100, 500, step=0, intensity=1),
    ],
    ids=["heavy tail", "giants", "no time", "long wait", "long events", "tall box", "wide margins"],
)
def test_the_picture_shows_growth_for_any_law(case):
    first, again = (opening_picture(case, seed=1).draw().axes[0].images[0] for _ in range(2))
    pixels = np.asarray(first.get_array())
    np.testing.assert_array_equal(pixels, again.get_array())
    assert 1 / 5 < pixels.shape[0] / pixels.shape[1] < 5
    _, counts = np.unique(pixels.reshape(-1, pixels.shape[-1]), axis=0, return_counts=True)
    assert counts.max() < 0.9 * counts.sum()  # neither a speck, nor all one colour


def test_a_picture_says_when_its_box_is_smaller():
    assert (
        "smaller box of 10 × 7" in opening_picture(api.load_config("setting1").cases[0], 1).caption
    )
    assert "smaller" not in opening_picture(api.load_config(CLEAN).cases[0], 1).caption


def test_founders_that_a_smaller_box_would_miss_are_drawn_in_their_own():
    case = api.load_config("surfing", {"alleles.marked.founders": {"y": [30, 40]}}).cases[0]
    assert "smaller" not in opening_picture(case, 1).caption


def test_the_report_goes_on_without_a_picture_that_fails(stored_study, tmp_path, monkeypatch):
    monkeypatch.setattr(document, "report_contents", lambda *_: {"Results": ["the rest"]})

    def failing(case, seed):
        return replace(opening_picture(case, seed), draw=lambda: 1 / 0)

    monkeypatch.setattr(document, "opening_picture", failing)
    page = document.write_report(stored_study, tmp_path).read_text()
    assert "the rest" in page
    assert "<img" not in page


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    overrides = {
        "sweep": {"shapes.n": [1, 2], "theta": list(range(200, 213))},
        "replicates": 10,
        "domain": {"width": 12, "height": 8},
        "analysis.resamples": 100,
    }
    return analyse_study(
        api.simulate(api.load_config(CLEAN, overrides), tmp_path_factory.mktemp("sweep"))
    )


def figures_of(study, *patterns):
    parts = report_contents(study, patterns)
    return {
        item.name: item for part in parts.values() for item in part if isinstance(item, FigureSpec)
    }


def test_many_cases_give_trends_and_examples(sweep):
    figures = figures_of(sweep)
    assert len(figures["hitting_times"].draw().axes) == 6
    assert "hitting_times_2" not in figures
    assert "for 7 of the 13 settings" in figures["trends_1"].caption
    assert len(figures["trends_1"].draw().axes[0].lines) == 7
    assert "trends_4" not in figures
    assert "for 7 of the 13 settings" in figures["window_trends_1"].caption


def test_picked_cases_get_every_figure(sweep):
    figures = figures_of(sweep, "*theta=201", "clean/n=1,theta=205")
    assert [axes.get_title("left") for axes in figures["hitting_times"].draw().axes] == [
        "clean: n=1,theta=201",
        "clean: n=1,theta=205",
        "clean: n=2,theta=201",
    ]
    # Of a lone replicate, every estimate is shown, however rough.
    lone = replace(sweep, results=[replace(each, replicates=1) for each in sweep.results])
    assert "growth" in figures_of(lone, "*theta=201")
    assert "growth" not in figures_of(lone)
    with pytest.raises(api.InputError, match="did you mean n=1,theta=2"):
        figures_of(sweep, "n=1,theta=2")


def test_cases_that_differ_in_the_middle_of_their_names_are_told_apart(tmp_path):
    lists = [sizes((1, 1), (width, 1), (1, 2))["sizes"] for width in (2, 3)]
    config = {
        "domain": {"width": 60, "height": 60, "margin": 3, "step": 0},
        "shapes": sizes((1, 1)),
        "intensity": 1,
        "replicates": 30,
        "seed": 1,
        "sweep": {"shapes.sizes": lists},
    }
    study = analyse_study(api.simulate(api.load_config(config), tmp_path))
    figures = figures_of(study)
    for first, second in (
        [axes.get_title("left") for axes in figures["hitting_times"].draw().axes],
        [label.get_text() for label in figures["overview"].draw().axes[0].get_yticklabels()],
        summary_text(study).splitlines()[2:4],
    ):
        assert "width: 2" in first
        assert "width: 3" in second


def test_one_picked_step_is_drawn_with_the_other_steps(tmp_path):
    overrides = {"domain": {"boundary": "periodic", "width": 10, "height": 30}, "intensity": 1}
    config = yaml.safe_load(CLEAN.read_text()) | {"sweep": {"domain.step": [0, 0.025, 0.05]}}
    study = analyse_study(api.simulate(api.load_config(config, overrides), tmp_path))
    (axes,) = figures_of(study, "step=0")["continuum"].draw().axes
    assert {"on a lattice", "in the continuum", "extrapolated"} <= set(
        axes.get_legend_handles_labels()[1]
    )
