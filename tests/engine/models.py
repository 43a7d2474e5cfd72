"""Small models that between them reach every path of the kernel."""

import numpy as np

from tests.support import radial_simulation, simulation_of, sizes

_MANY_ROWS = {"probe_rows": 5, "probe_spacing": 3, "front_times": {"first": 0.05}}
_DISCS = sizes((12, 12, 1), kind="ellipses")
_SEVERAL = sizes((4, 10, 8), (30, 6, 1), (10, 24, 1))
_ELLIPSES = sizes((41, 13, 1), (9, 55, 1), (14, 14, 3), kind="ellipses")
_UNIFORM = {"kind": "uniform", "width": [4, 26], "height": [6, 40]}
_POWER_LAW = {"kind": "power_law", "exponent": 2, "width": [3, 40], "aspect": 1.5}


def _in_a_box(step, **shared):
    def flat(*arguments, **keys):
        return simulation_of(*arguments, step=step, **shared, **keys)

    return {
        "squares": flat(sizes((8, 8)), 120, 90, 4),
        "several sizes": flat(_SEVERAL, 160, 70, 15),
        "rare and wide": flat(sizes((6, 8, 30), (140, 8, 1)), 400, 10, 70),
        "rare and huge": flat(sizes((6, 6, 3000), (70, 90, 1)), 100, 20, 45),
        "tall": flat(sizes((10, 120, 1), (6, 70, 2)), 60, 120, 60),
        "clipped at every border": flat(sizes((20, 20)), 30, 2, 10, stop={"time": 30}),
        "bulk": flat(sizes((8, 6)), 90, 80, 4, stop="bulk", record=_MANY_ROWS),
        "periodic": flat(
            sizes((8, 8, 2), (16, 14, 1)), 200, 75, 8, "periodic", stop="bulk", record=_MANY_ROWS
        ),
        "periodic and low": flat(sizes((10, 10)), 300, 11, 5, "periodic", stop={"time": 70}),
        "periodic, to the wall": flat(
            sizes((6, 6)),
            40,
            33,
            3,
            "periodic",
            stop={"time": 150},
            record={"profiles": "all", "profile_spacing": 4},
        ),
        "discs": flat(_DISCS, 120, 80, 6),
        "periodic discs": flat(_DISCS, 120, 61, 6, "periodic", stop="bulk", record=_MANY_ROWS),
        "discs of two sizes": flat(sizes((8, 8, 4), (20, 20, 1), kind="ellipses"), 90, 50, 10),
        "ellipses": flat(_ELLIPSES, 140, 60, 28, "periodic"),
        "uniform": flat(_UNIFORM, 140, 80, 20),
        "power law": flat(_POWER_LAW, 120, 40, 20),
    }


LATTICE = {
    **_in_a_box(step=1),
    "paper's squares": simulation_of(sizes((40, 40)), 400, 300, 20),
    "one site high": simulation_of(sizes((6, 1)), 60, 12, 3),
    "one site wide": simulation_of(sizes((1, 8, 3), (4, 1, 1), (1, 1, 1)), 40, 20, 4),
    "tiny ellipses": simulation_of(sizes((2, 2), (3, 1), kind="ellipses"), 20, 12, 2),
    "32-bit columns": simulation_of(sizes((10, 4)), 33_000, 6, 5, "periodic", stop={"time": 150}),
}
CONTINUUM = {
    **_in_a_box(step=0),
    "down to dust": simulation_of(
        {"kind": "uniform", "width": [2e-5, 20], "height": [2e-5, 20]}, 70, 40, 10, step=0
    ),
    "with some dust": simulation_of(sizes((8, 8, 50), (30, 30), (1e-3, 1e-3)), 200, 60, 15, step=0),
    "mostly dust": simulation_of(
        {"kind": "power_law", "exponent": 1, "width": [1e-3, 20], "aspect": 1}, 40, 20, 10, step=0
    ),
    "many pages long": simulation_of(
        sizes((4, 4)),
        2300,
        5,
        2,
        "periodic",
        step=0,
        record={"front_interval": 500, "probe_spacing": 50, "profile_spacing": 2},
    ),
}
RADIAL = {
    "squares": radial_simulation(sizes((8, 8)), 200),
    "discs, to the bulk": radial_simulation(_DISCS, 110, stop="bulk", record={"rays": 8}),
    "many rays": radial_simulation(_DISCS, 130, record={"rays": 360}),
    "several sizes": radial_simulation(_SEVERAL, 140),
    "ellipses, from a disc": radial_simulation(_ELLIPSES, 110, start={"disc": 20}),
    "uniform, past the barrier": radial_simulation(_UNIFORM, 30, stop={"time": 3}),
    "needles": radial_simulation(sizes((10, 1e-3)), 150, intensity=100, record={"rays": 8}),
    "from a large disc": radial_simulation(
        sizes((4, 4)), 166, start={"disc": 152}, record={"front_interval": 0.2}
    ),
}
_FROM_A_DISC = {"start": {"disc": 20}, "rule": "centre"}
CENTRE = {
    **_in_a_box(step=0, rule="centre"),
    "many pages long": simulation_of(
        sizes((4, 4, 200), (90, 4, 1)),
        1500,
        5,
        45,
        "periodic",
        step=0,
        rule="centre",
        record={"front_interval": 500, "probe_spacing": 50, "profile_spacing": 2},
    ),
    "squares, from a disc": radial_simulation(sizes((12, 12)), 110, **_FROM_A_DISC),
    "ellipses, from a disc": radial_simulation(_ELLIPSES, 130, **_FROM_A_DISC),
    "from a large disc": radial_simulation(
        sizes((8, 8)), 170, start={"disc": 152}, rule="centre", record={"front_interval": 0.2}
    ),
}
_FAMILIES = {"lattice": LATTICE, "continuum": CONTINUUM, "radial": RADIAL, "centre": CENTRE}
MODELS = {
    f"{family}: {name}": simulation
    for family, models in _FAMILIES.items()
    for name, simulation in models.items()
}


def random_model(seed, rule="contact"):
    """In the continuum, with extreme sizes, units and boxes."""
    rng = np.random.default_rng(seed)
    unit_x, unit_y = 10.0 ** rng.integers(-6, 7, 2)
    radial = rng.random() < 0.3
    if radial:
        unit_y = unit_x
    sides = np.round(10 ** rng.uniform(-1.3, 0, (rng.integers(1, 4), 2)), 3)
    sides[0] = np.round(rng.uniform(0.5, 1, 2), 3)
    listed = [(w * unit_x, h * unit_y, int(rng.integers(1, 4))) for w, h in sides]
    kind = rng.choice(["rectangles", "ellipses", "uniform", "power_law"])
    shapes = sizes(*listed, kind=str(kind))
    if kind in ("uniform", "power_law"):
        least = 10.0 ** -rng.integers(1, 6)
        shapes = {
            "kind": str(kind),
            "width": [least * unit_x, unit_x],
            "height": [unit_y / 2, unit_y],
        }
        shapes |= {"exponent": float(rng.choice([-3, 0.5, 1]))} if kind == "power_law" else {}
    keys = {"stop": str(rng.choice(["barrier", "bulk"])), "intensity": 1 / (unit_x * unit_y)}
    keys["rule"] = rule
    if radial:
        radii = [0, 0.01, 1.5] if rule == "contact" else [0.1, 1.5]
        start = {"disc": float(rng.choice(radii) * unit_x)}
        return radial_simulation(shapes, 3 * unit_x, start=start, record={"rays": 8}, **keys)
    boundary = str(rng.choice(["open", "periodic"]))
    height = rng.choice([1.01 if boundary == "periodic" else 0.01, 2, 5]) * unit_y
    margin = max(unit_x / 2, unit_y / 2 if boundary == "open" else 0)
    if margin > 3 * min(unit_x, unit_y):  # one margin cannot suit both units
        boundary, height, margin = "periodic", max(height, 1.01 * unit_y), unit_x / 2
    width = rng.choice([0.3, 4, 9]) * unit_x
    record = {"probe_rows": int(rng.integers(1, 4))}
    return simulation_of(shapes, width, height, margin, boundary, step=0, record=record, **keys)
