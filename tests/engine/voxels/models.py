"""Small models that between them reach every path of the engine for one and three dimensions."""

import numpy as np

from tests.support import case_in_space


def solids(*listed, kind="rectangles"):
    """Shapes from (width, height, depth, weight)."""
    keys = ("width", "height", "depth", "weight")
    return {"kind": kind, "sizes": [dict(zip(keys, size, strict=False)) for size in listed]}


def intervals(*listed):
    """Shapes from (width, weight)."""
    return {"kind": "rectangles", "sizes": [{"width": w, "weight": p} for w, p in listed]}


def box(shapes, *sides, margin=1, boundary="periodic", **keys):
    """One side makes a line, two a strip, and three a box."""
    domain = dict(zip(("width", "height", "depth"), sides, strict=False))
    domain |= {"margin": margin, "step": 0, "boundary": boundary if sides[1:] else None}
    return case_in_space(shapes, domain, dimension=len(sides), **keys).simulation


def ball(shapes, radius, start=0, dimension=3, **keys):
    domain = {"radius": radius}
    return case_in_space(shapes, domain, dimension, start={"disc": start}, **keys).simulation


CUBES = solids((1, 1, 1))
BALLS = solids((1, 1, 1), kind="ellipses")
SEVERAL = solids((0.6, 1, 0.8, 6), (3, 0.7, 1.2, 1), (1, 2.2, 0.6, 1))
ELLIPSOIDS = solids((2.4, 0.8, 1, 1), (0.7, 1.9, 1.1, 1), (1, 1, 1.6, 2), kind="ellipses")
UNIFORM = {"kind": "uniform", "width": [0.4, 2], "height": [0.6, 1.6]}
POWER_LAW = {"kind": "power_law", "exponent": 2, "width": [0.6, 3], "aspect": 1.5}
_OFTEN = {"front_times": {"first": 0.01}}
_MANY_LINES = {"probe_rows": 3, "profile_spacing": 0.3, "front_times": {"first": 0.05}}


def _for_either_rule(rule):
    keys = {"rule": rule}
    bulk = {"stop": "bulk", "record": _MANY_LINES, **keys}
    # The centre rule fires far more events in a volume, so its runs are kept shorter.
    scale = 1 if rule == "contact" else 0.4
    return {
        "cubes": box(CUBES, 12 * scale, 6, 4.5, **keys),
        "cubes, open": box(CUBES, 10 * scale, 4, 3, margin=0.5, boundary="open", **bulk),
        "one cell across": box(CUBES, 50 * scale, 1.2, 1.6, **bulk),
        "to the wall": box(CUBES, 2, 4, 3, stop={"time": 12}, record={"profiles": "all"}, **keys),
        "several boxes": box(SEVERAL, 16 * scale, 5, 4, margin=1.5, **bulk),
        "rare and wide": box(
            {"kind": "rare_extreme", "a": 1, "n": 5}, 30 * scale, 3, 3, margin=2.5, **keys
        ),
        "rare and huge": box(
            solids((1, 1, 1, 300), (7, 6, 5, 1)), 6, 1, 1, margin=3.5, boundary="open", **keys
        ),
        "balls": box(BALLS, 9 * scale, 4, 4.5, **bulk),
        "balls of two sizes": box(
            solids((1, 1, 1, 5), (2, 2, 2, 1), kind="ellipses"),
            9 * scale,
            2,
            2,
            boundary="open",
            **keys,
        ),
        "ellipsoids": box(ELLIPSOIDS, 10 * scale, 4, 3, margin=1.2, **bulk),
        "uniform": box(UNIFORM, 10 * scale, 4, 4, **keys),
        "power law": box(POWER_LAW, 10 * scale, 2, 1, margin=1.5, boundary="open", **keys),
        "boxes, from a ball": ball(SEVERAL, 2 + 6 * scale, 1.5, record=_OFTEN, **keys),
        "ellipsoids, from a ball": ball(
            ELLIPSOIDS, 2 + 4 * scale, 1, record={"rays": 72, **_OFTEN}, **keys
        ),
        "line": box(intervals((1, 1)), 150 * scale, **keys),
        "line, rare and wide": box(
            intervals((0.5, 12), (7, 1)), 150, margin=3.5, stop="bulk", **keys
        ),
        "line, uniform": box(
            {"kind": "uniform", "width": [1e-3, 2]}, 30, stop={"time": 200}, **keys
        ),
        "from an interval": ball(intervals((1, 3), (3, 1)), 70, 5, dimension=1, **keys),
    }


_BY_RULE = {rule: _for_either_rule(rule) for rule in ("contact", "centre")}
_BY_RULE["contact"] |= {
    "cubes, from a point": ball(CUBES, 12),
    "balls, from a point": ball(BALLS, 2.5, stop="bulk", record={"rays": 8}),
    "needles, from a point": ball(solids((2, 1e-3, 1e-3)), 24, intensity=1e6),
    "from a large ball": ball(CUBES, 9.5, 7.5, record={"front_interval": 0.005}),
    "line, from a point": ball(
        {"kind": "power_law", "exponent": 2, "width": [0.1, 9]}, 80, dimension=1
    ),
}
MODELS = {f"{rule}: {name}": each for rule in _BY_RULE for name, each in _BY_RULE[rule].items()}


def random_model(seed):
    """With extreme sizes, units and boxes."""
    rng = np.random.default_rng(seed)
    dimension, is_radial = int(rng.choice([1, 3, 3, 3])), rng.random() < 0.3
    rule, boundary = str(rng.choice(["contact", "centre"])), str(rng.choice(["open", "periodic"]))
    units = 10.0 ** rng.integers(-6, 7, 3)
    if is_radial or boundary == "open":  # one radius, or one margin, must suit every axis
        units[:] = units[0]
    sides = np.round(10 ** rng.uniform(-1.3, 0, (rng.integers(1, 4), 3)), 3)
    sides[0] = np.round(rng.uniform(0.7, 1, 3), 3)
    weights = [3, *rng.integers(1, 3, len(sides) - 1).tolist()]
    kind = str(rng.choice(["rectangles", "ellipses", "uniform", "power_law"]))
    listed = [(*size, weight) for size, weight in zip(sides * units, weights, strict=True)]
    shapes = solids(*listed, kind=kind)
    if dimension == 1:
        shapes = intervals(*((size[0], size[3]) for size in listed))
    if kind in ("uniform", "power_law"):
        units[2] = units[1]
        widths = [10.0 ** -rng.integers(1, 6) * units[0], units[0]]
        shapes = {"kind": kind, "width": widths, "height": [0.7 * units[1], units[1]]}
        shapes |= {"exponent": float(rng.choice([-3, 0.5]))} if kind == "power_law" else {}
    keys = {"rule": rule, "stop": str(rng.choice(["barrier", "bulk"]))}
    keys["intensity"] = 1 / units[:dimension].prod()
    length = (20 if dimension == 1 else 2 if rule == "contact" else 0.8) * units[0]
    if is_radial:
        start = float(rng.choice([0, 0.01, 0.6] if rule == "contact" else [0.3, 0.6]) * units[0])
        record = {"rays": 8} if dimension == 3 else {}
        return ball(shapes, length, start, dimension, record=record, **keys)
    across = rng.choice([1.01 if boundary == "periodic" else 0.01, 2, 3], 2) * units[1:]
    lengths = (rng.choice([0.15, 1, 2]) * length, *across)[:dimension]
    record = {"probe_rows": int(rng.integers(1, 4))} if dimension == 3 else {}
    return box(shapes, *lengths, margin=units[0] / 2, boundary=boundary, record=record, **keys)
