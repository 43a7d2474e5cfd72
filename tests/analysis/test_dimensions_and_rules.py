"""Each dimension is analysed by its own universality class, and no rule is mixed with another."""

import math
from dataclasses import replace

import numpy as np
import pytest

import slfvrun as api
from slfvrun.analysis.case import analyse_case
from slfvrun.analysis.output.summary import TextTable
from slfvrun.analysis.study import analyse_study
from slfvrun.analysis.topics.growth import BETA, BETA_CORRECTED
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from slfvrun.reporting.contents import report_contents
from slfvrun.reporting.figures import FigureSpec
from tests.analysis.made_up import assert_covers, assert_results_cover
from tests.engine.replaying import run_tuned
from tests.support import case_in_space

CUBES = {"kind": "square", "a": 1}
SPEED_OF_CUBES = 4.134  # from the much longer runs of docs/family.md
STUDY = {
    "seed": 1,
    "replicates": 8,
    "intensity": 1,
    "shapes": CUBES,
    "domain": {"width": 60, "height": 44, "margin": 1, "step": 0, "boundary": "periodic"},
    "analysis": {"resamples": 50},
    "cases": {"flat": {}, "ball": {"start": {"disc": 0.4}, "domain": {"radius": 25}}},
    "sweep": {"dimension": [1, 3]},
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dimensions")
    return api.simulate(api.load_config(STUDY, name="study"), folder, workers=1, progress=False)


def test_no_table_or_figure_sets_another_dimension_against_the_planes_theory(results):
    tables = api.aggregate(results)
    for name in ("amplitudes", "predictions", "scaled_covariance", "covariance", "across_cases"):
        assert name not in tables or tables[name].empty
    assert not [name for name in tables["summary"] if name.startswith(("kpz_gamma", "kpz_a"))]
    fits = tables["fits"].query("quantity == 'speed_limit'").set_index("case").form
    assert fits["flat,dimension=1"].startswith("y = intercept + slope x^(-1)")
    assert "x^(" not in fits["flat,dimension=3"]  # that term has a prior, and is a correction

    study = analyse_study(results)
    # Of a lone replicate, every estimate is shown, however rough.
    study = replace(study, results=[replace(each, replicates=1) for each in study.results])
    contents = report_contents(study)
    items = [item for part in contents.values() for item in part]
    words = [*contents, *(item.title for item in items if isinstance(item, TextTable))]
    assert "KPZ" not in " ".join(words)  # a line's estimates share these headings and tables
    for figure in (item for item in items if isinstance(item, FigureSpec)):
        words.append(figure.caption)
        if figure.name in ("overview", "histogram", "skewness", "width_slopes"):
            words += [line.get_label() for axes in figure.draw().axes for line in axes.lines]
    text = "\n".join(words)
    assert "KPZ (2+1) predicts β = 0.241." in text
    assert "A random walk predicts β = 1/2." in text
    assert not [word for word in ("1/3", "2/3", "Tracy", "Airy", "KPZ predicts") if word in text]
    assert "KPZ" not in words


def test_a_front_that_is_a_point_has_no_width_and_no_lag(results):
    line = api.aggregate(results)["summary"].set_index("case").loc["flat,dimension=1"]
    assert line.lag == 0
    assert all(math.isnan(line[name]) for name in ("beta1", "beta2", "alpha", "lag_exponent"))


def test_the_rules_are_not_pooled_and_unknown_bounds_stay_empty(tmp_path):
    config = {
        "seed": 1,
        "replicates": 12,
        "intensity": 1,
        "shapes": {"kind": "rare_extreme", "a": 1, "n": 2},
        "domain": {"width": 60, "height": 100, "margin": 1, "boundary": "periodic"},
        "cases": {
            "lattice": {"domain": {"step": 0.25}},
            "centre": {"rule": "centre", "domain": {"step": 0}},
        },
    }
    tables = api.aggregate(api.simulate(api.load_config(config, name="rules"), tmp_path, workers=1))
    summary = tables["summary"].set_index("case")
    assert summary.speed_limit.notna().all()
    unknown = ["gamma_determ", "gamma_lb_sto", "speed_ratio", "speed_limit_ratio_sto"]
    assert summary.loc["centre", unknown].isna().all()
    assert summary.loc["lattice", unknown].notna().all()
    assert "across_cases" not in tables or tables["across_cases"].empty  # no lattice_bias


def studies(case, count, size):
    simulation = case.simulation
    for study in range(count):
        replicates = [run_tuned(simulation, simulation.stream(study, k)) for k in range(size)]
        yield analyse_case(
            experiment="real",
            case=case,
            indices=np.arange(size),
            replicates=enumerate(replicates),
            earliest_end=min(each.end_time for each in replicates),
            rng=np.random.default_rng(study),
        )


@pytest.mark.verify
@pytest.mark.parametrize("start", ["half_plane", "point"])
def test_on_a_line_the_errors_cover_the_exact_speed_and_exponent(start):
    domain = {"radius": 200} if start == "point" else {"width": 200, "margin": 1}
    case = case_in_space(CUBES, domain, 1, start=start, analysis={"resamples": 100})
    results = list(studies(case, count=80, size=60))
    assert_covers([result[SPEED_LIMIT] for result in results], 1 / 2)
    if start == "half_plane":
        assert_covers([result[BETA] for result in results], 1 / 2)
        assert_results_cover(results, BETA_CORRECTED, 1 / 2)


@pytest.mark.verify
@pytest.mark.parametrize(
    ("keys", "slowing"),
    [
        ({"domain": {"width": 60, "height": 40, "margin": 1, "boundary": "periodic"}}, 1),
        ({"domain": {"radius": 25}, "start": "point"}, 1),
        (
            {
                "domain": {"width": 30, "height": 20, "margin": 1, "boundary": "periodic"},
                "rule": "centre",
            },
            16,
        ),
    ],
)
def test_in_three_dimensions_the_speed_limit_covers_that_of_long_runs(keys, slowing):
    case = case_in_space(CUBES, dimension=3, analysis={"resamples": 100}, **keys)
    # From a point the errors vary much with the window, so their mean takes more studies to find.
    count = 90 if "start" in keys else 30
    results = [each for each in studies(case, count, size=20) if SPEED_LIMIT in each.fits]
    assert len(results) > 0.95 * count
    assert_results_cover(results, SPEED_LIMIT, SPEED_OF_CUBES / slowing)
    values = np.array([result[SPEED_LIMIT].value for result in results]) * slowing
    assert values.mean() == pytest.approx(SPEED_OF_CUBES, abs=3.5 * values.std() / np.sqrt(count))
