"""Ordinary runs give the right number, or say why they give none and how to get it."""

import re

import numpy as np
import pytest

import slfvrun as api
from slfvrun.analysis.output.printout import summary_text
from slfvrun.analysis.output.summary import TextTable
from slfvrun.analysis.output.tables import study_tables
from slfvrun.analysis.study import analyse_study
from slfvrun.plotting.style import figure_style
from slfvrun.reporting.contents import report_contents
from slfvrun.reporting.figures import FigureSpec
from slfvrun.reporting.opening import speed_sentence

SQUARES = 1.5991  # the speed of unit squares
CUBES = 4.138
BALLS = {"kind": "ellipses", "sizes": [{"width": 1, "height": 1}]}


def box(width, height, boundary="periodic", margin=1):
    return {"width": width, "height": height, "margin": margin, "step": 0, "boundary": boundary}


def point(radius):
    return {"start": "point", "domain": {"radius": radius}}


def power_law(exponent):
    return {"kind": "power_law", "width": [1, 1000], "aspect": 1, "exponent": exponent}


class Run:
    def __init__(self, folder, config):
        config = {"seed": 1, "intensity": 1, "shapes": {"kind": "square", "a": 1}, **config}
        self.config = {key: value for key, value in config.items() if value is not None}
        self.folder = api.simulate(api.load_config(self.config), folder, workers=1, progress=False)
        self.study = analyse_study(self.folder)
        self.summary = study_tables(self.study)["summary"]
        self.row = self.summary.iloc[0]
        self.printed = summary_text(self.study)
        self.prose = " ".join(self.printed.split())

    def items(self, kind):
        parts = report_contents(self.study).values()
        return {item.name: item for part in parts for item in part if isinstance(item, kind)}

    def covers(self, name, limit):
        return abs(self.row[name] - limit) < 3 * self.row[f"{name}_se"]

    def advice(self, label):
        """The keys and values that the printed advice gives for an estimate."""
        sentence = self.prose.partition("To measure what is left out, ")[2]
        remedies = re.findall(r"(.*?) \(for (.*?)\)[;.]", sentence)
        (remedy,) = (remedy for remedy, labels in remedies if label in labels.split("; "))
        return {key: float(value) for key, value in re.findall(r"([\w.]+) to ([\d.e+]+)", remedy)}


@pytest.fixture
def run(tmp_path_factory):
    return lambda **config: Run(tmp_path_factory.mktemp("results"), config)


@pytest.mark.parametrize(
    ("config", "speed"),
    [
        ({"domain": box(100, 100), "seed": 5}, SQUARES),
        ({"domain": box(100, 100, "open")}, SQUARES),
        ({"domain": box(100, 100, "open"), "record": {"profiles": "none"}}, SQUARES),
        ({"domain": box(200, 60), "record": {"front_interval": 30}}, SQUARES),
        ({"start": {"disc": 20}, "domain": {"radius": 90}}, SQUARES),
        ({**point(40), "dimension": 3, "replicates": 20}, CUBES),
        ({"domain": box(100, 70, "open"), "dimension": 3, "replicates": 20}, CUBES),
        ({"domain": {"width": 100, "margin": 1}, "dimension": 1}, 1 / 2),
    ],
)
def test_the_speed_at_infinite_time_leads_and_is_right(run, config, speed):
    done = run(**{"replicates": 50, **config})
    assert done.covers("speed_limit", speed)
    assert done.row.speed_limit_se < 0.06 * speed
    title, header, first = done.printed.splitlines()[:3]
    assert title.startswith("The speed at infinite time")
    assert header.split(maxsplit=1)[1].startswith("speed, t → ∞")
    printed = first.split()[1]
    assert float(printed.partition("(")[0]) == pytest.approx(done.row.speed_limit, rel=0.01)
    assert speed_sentence(done.study.results) == f"The front's speed at infinite time is {printed}."


def test_only_limits_stand_beside_a_limit_and_each_has_its_own_name(run):
    done = run(**point(100), replicates=100, sweep={"intensity": [1, 2]})
    figures = done.items(FigureSpec)
    overview = figures["overview"].draw().axes
    assert overview[0].get_xlabel() == "speed, t → ∞"
    assert "wandering" in [axes.get_xlabel() for axes in overview]
    assert not [axes for axes in overview if "slope" in axes.get_xlabel()]
    assert [axes.get_title("left") for axes in figures["trends_1"].draw().axes] == ["speed, t → ∞"]
    for name in ("variances", "variance_slopes", "width", "window_trends_1"):
        labels = [line.get_label() for axes in figures[name].draw().axes for line in axes.lines]
        assert "KPZ" not in " ".join([*labels, figures[name].caption])
    tables = done.items(TextTable)
    limits = [
        cell for name in ("speed_limits", "kpz", "radial") for cell in tables[name].header[3:]
    ]
    headers = limits + tables["summary"].header[3:]
    assert len(set(headers)) == len(headers) > 15
    assert not [header for header in limits if "slope" in header or "window" in header]
    assert "†" not in done.printed


@pytest.mark.parametrize(
    ("config", "limits"),
    [
        (
            {"domain": box(200, 200), "replicates": 100, "seed": 2},
            {"alpha": 1 / 2, "beta_corrected": 1 / 3},
        ),
        (
            {"domain": box(400, 300), "replicates": 50, "record": {"ancestry": {"samples": 300}}},
            {"lineages_decay": 2 / 3, "pair_time_exponent": 3 / 2},
        ),
        (
            {"domain": box(80, 48), "dimension": 3, "shapes": BALLS, "replicates": 20},
            {"beta_corrected": 0.2414},
        ),
    ],
)
@pytest.mark.verify
def test_an_error_includes_the_corrections_to_scaling(run, config, limits):
    done = run(**config)
    assert [name for name, limit in limits.items() if not done.covers(name, limit)] == []


def test_ten_replicates_that_happen_to_be_fast_have_the_error_of_their_scatter(run):
    scatter = 0.0116  # between 120 such runs, of which this one would be among the fastest
    done = run(domain=box(200, 200), replicates=10, seed=14)
    assert done.row.speed_limit - SQUARES > 2 * scatter
    assert 1 / 1.3 < done.row.speed_limit_se / scatter < 1.3


def test_moments_from_few_replicates_are_withheld(run):
    done = run(**point(60), replicates=50)
    assert done.row[["skewness", "kurtosis"]].isna().all()
    assert study_tables(done.study)["heights"].skewness_se.isna().all()


def test_a_longer_run_never_gives_less(run):
    short, long, longest = (run(domain=box(width, 60), replicates=40) for width in (60, 240, 1000))
    for done in (long, longest):
        assert done.covers("speed_limit", SQUARES)
        assert done.row.speed_limit_se < 1.4 * short.row.speed_limit_se
        assert done.row[["beta_corrected", "alpha"]].notna().all()
    assert np.isnan(short.row.strip_speed)
    assert longest.covers("strip_speed", SQUARES - 1.4 / 60)  # KPZ's loss of Aλ / 2H
    assert longest.printed.index("speed, t → ∞") < longest.printed.index("speed in this strip")


@pytest.mark.parametrize("boundary", ["periodic", "open"])
def test_a_thin_strip_has_its_own_speed_and_advice_that_gives_the_other(run, boundary):
    thin = run(domain=box(200, 6, boundary), replicates=30)
    assert np.isnan(thin.row.speed_limit)
    assert thin.row.strip_speed < SQUARES - 5 * thin.row.strip_speed_se
    assert "in its strip" in speed_sentence(thin.study.results)
    assert "as the front feels the sides of the box too soon: speed, t → ∞" in thin.prose
    advice = thin.advice("speed, t → ∞")
    assert set(advice) == {"domain.height"}
    higher = run(domain=box(200, advice["domain.height"], boundary), replicates=30)
    assert higher.covers("speed_limit", SQUARES)


def test_a_rough_variance_at_the_probes_is_cured_by_the_rows_that_advice_names(run):
    config = {"domain": box(100, 100), "replicates": 50}
    advice = run(**config).advice("Var τ exp.")
    assert set(advice) == {"record.probe_rows"}
    cured = run(**config, record={"probe_rows": int(advice["record.probe_rows"])})
    assert "Var τ slope" in cured.printed.partition("To measure")[0]


@pytest.mark.parametrize("record", [{}, {"profiles": "all"}])
def test_a_heavy_tail_withholds_every_limit_and_says_why(run, record):
    shapes = power_law(4.5)
    done = run(
        **point(100),
        shapes=shapes,
        replicates=20,
        record=record,
        sweep={"shapes.exponent": [3.5, 4.5, 5]},
    )
    limits = [
        "speed_limit",
        "axis_speed",
        "beta_corrected",
        "wandering_exponent",
        "kpz_gamma_from_variance",
    ]
    assert done.summary[limits].isna().all(axis=None)
    assert "rare events" in done.prose
    assert "set record.profiles" not in " ".join(done.study.warnings).lower()
    assert done.printed.splitlines()[2].split()[-1] == "–"
    figures = done.items(FigureSpec)
    assert not {"overview", "speed_limit", "limit_shape", "trends_1"} & set(figures)
    drawn = [axes for name in figures if "trends" in name for axes in figures[name].draw().axes]
    assert "(?)" not in " ".join(text.get_text() for axes in drawn for text in axes.texts)


def test_lineages_in_a_saturated_front_have_no_exponent(run):
    done = run(
        domain=box(200, 20, "open"),
        shapes={"kind": "ellipses", "sizes": [{"width": 2, "height": 2}]},
        intensity=0.117,
        replicates=20,
        record={"ancestry": {"samples": 50}},
    )
    (result,) = done.study.results
    assert np.isnan(done.row.pair_time_exponent)
    (reason,) = (why for what, why in result.omitted.items() if what.name == "pair_time_exponent")
    assert "feels the sides of the box" in reason.cause


@pytest.mark.parametrize(("length", "intensity"), [(8e-7, 1e9), (3e5, 2e-4)])
def test_what_is_shown_does_not_depend_on_the_units(run, length, intensity):
    def cells(a, intensity):
        domain = box(f"{100 * a:g}", f"{100 * a:g}", margin=a)
        shapes = {"kind": "square", "a": a}
        done = run(domain=domain, shapes=shapes, intensity=intensity, replicates=100)
        tables = [done.items(TextTable)[name] for name in ("speed_limits", "amplitudes")]
        return {
            name: cell
            for table in tables
            for name, cell in zip(table.header, table.rows[0], strict=True)
        }

    usual, scaled = cells(1, 1), cells(length, intensity)
    assert list(scaled) == list(usual)
    assert max(map(len, scaled.values())) < 17
    mantissa, power = re.fullmatch(r"([\d.]+)\(\d+\)(e-?\d+)", scaled["speed, t → ∞"]).groups()
    assert float(mantissa + power) == pytest.approx(SQUARES * intensity * length**3, rel=0.03)


def test_in_extreme_units_an_axiss_power_of_ten_is_clear_of_the_title(run):
    shapes = {"kind": "square", "a": 8e-7}
    done = run(domain=box(4e-5, 4e-5, margin=8e-7), shapes=shapes, intensity=1e9, replicates=10)
    with figure_style():
        figure = done.items(FigureSpec)["speed_limit"].draw()
        figure.draw_without_rendering()
    (axes,) = figure.axes
    power = axes.yaxis.get_offset_text()
    assert power.get_text() == "1e−10"
    assert power.get_window_extent().x1 < axes.get_window_extent().x0


def test_a_case_that_reaches_nothing_has_empty_cells_beside_a_sound_one(run):
    done = run(**point(30), replicates=5, cases={"brief": {"stop": {"time": 0.01}}, "sound": {}})
    assert done.summary.speed_limit.isna().tolist() == [True, False]
    assert "Withheld for brief, as the run is too short" in done.prose
    assert "stop.time" in done.advice("speed, t → ∞")


def test_theta_is_blamed_only_where_it_sets_strips_apart(run):
    def blames_theta(**config):
        done = run(domain=box(400, 10), replicates=20, **config)
        assert done.summary.saturated_width.notna().all()
        return "`theta`" in " ".join(done.study.warnings)

    assert not blames_theta(sweep={"shapes.a": [1, 2]})
    assert blames_theta(sweep={"domain.height": [10, 14]}, intensity=None, theta=4000)
