"""Any small config goes through `simulate`, `aggregate` and `report`, or is clearly refused."""

import numpy as np
import pytest

import slfvrun as api

QUICK = 4
LONG = 40


def random_config(rng):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def maybe(chance, **keys):
        return keys if rng.random() < chance else {}

    dimension = pick(2, 2, 2, 2, 1, 3)
    unit = pick(1, 1, 0.2, 1e-6, 1000)

    def length(*events):
        return float(f"{pick(*events) * unit:.6g}")

    def time(*covers):
        return float(f"{pick(*covers) / rate:.3g}")

    rate = pick(1, 1, 0.01, 1e4)  # at which a unit event covers a point
    ranged = {"width": [length(0.5), length(1, 4)], "aspect": pick(1, 2)}
    listed = [{"width": length(1, 3), "height": length(0.5, 1)} for _ in range(pick(1, 2))]
    shapes = pick(
        {"kind": "square", "a": length(1)},
        {"kind": "rare_extreme", "a": length(1), "n": pick(2, 4)},
        {"kind": pick("rectangles", "ellipses"), "sizes": listed},
        {"kind": "uniform", **ranged},
        {"kind": "power_law", "exponent": pick(2, 5), **ranged},
    )
    config = {
        "seed": int(rng.integers(1000)),
        "replicates": pick(1, 2, 3, 12, 30),
        "dimension": dimension,
        "intensity": float(f"{rate / unit**dimension:.6g}"),
        "shapes": shapes,
        "stop": pick("barrier", "barrier", "bulk", {"time": time(0.01, 1, 6, 25)}),
        "analysis": {"resamples": 20},
        "record": maybe(0.3, profiles=pick("all", "none"))
        | maybe(0.3, front_times={"first": time(0.1, 3, 100), "per_decade": pick(1, 10)})
        | maybe(0.3 * (dimension == 2), types=True)
        | maybe(0.3 * (dimension == 2), ancestry={"samples": pick(1, 2, 8)}),
        **maybe(
            0.3, sweep={"intensity": [float(f"{k * rate / unit**dimension:.6g}") for k in (1, 2)]}
        ),
    }
    reach = (2, 8, 20) if dimension == 3 else (2, 8, 20, 60)
    if rng.random() < 0.4:
        start = pick("point", "point", {"disc": length(0.5, 1.5)})
        config |= {"start": start, "domain": {"radius": length(*reach)}}
        return config | maybe(0.3 * (start != "point"), rule="centre")
    domain = {"width": length(*reach), "margin": length(2)}
    if dimension > 1:
        domain |= {"height": length(4, 6, *reach[1:]), "boundary": pick("open", "periodic")}
        domain |= {"step": length(0, 0, 0.1, 0.5) if dimension == 2 else 0}
        config["record"] |= maybe(0.2, probe_rows=pick(2, 5))
    return config | {"domain": domain} | maybe(0.2 * (not domain.get("step")), rule="centre")


@pytest.mark.parametrize(
    "seed",
    [pytest.param(seed, marks=[pytest.mark.verify] * (seed >= QUICK)) for seed in range(LONG)],
)
def test_a_random_config_gives_a_result_or_a_clear_refusal(seed, tmp_path):
    config = random_config(np.random.default_rng(seed))
    try:
        results = api.simulate(api.load_config(config), tmp_path, workers=1, progress=False)
    except api.InputError as refusal:
        cause, _, remedy = str(refusal).partition(";")
        assert cause and remedy, config
        return
    summary = api.aggregate(results, progress=False)["summary"]
    assert (summary.replicates == config["replicates"]).all()
    numbers = summary.select_dtypes("number").astype(float)
    assert not np.isinf(numbers).any(axis=None), config
    assert not (numbers.filter(regex="_se$") < 0).any(axis=None), config
    page = api.report(results, progress=False).read_text()
    for case, speed in zip(summary.case, summary.speed_limit, strict=True):
        assert np.isfinite(speed) or "speed_limit: " in page, (case, config)


def test_most_random_configs_are_accepted():
    def is_accepted(seed):
        try:
            return bool(api.load_config(random_config(np.random.default_rng(seed))))
        except api.InputError:
            return False

    assert np.mean([is_accepted(seed) for seed in range(LONG)]) > 0.75
