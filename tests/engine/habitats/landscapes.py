"""Random habitats, and their qualities worked out point by point."""

import numpy as np

import slfvrun as api
from tests.support import sizes

LAWS = {
    "squares": sizes((1, 1)),
    "discs": sizes((1.2, 1.2), kind="ellipses"),
    "jumpers": sizes((0.8, 1, 30), (4, 1.5, 1), (1, 3.5, 1)),
    "ellipses": sizes((1.5, 0.8, 5), (1, 3, 1), kind="ellipses"),
    "uniform": {"kind": "uniform", "width": [0.5, 2], "height": [0.7, 1.5]},
}


def simulation_in(habitat, shapes=LAWS["squares"], **keys):
    config = {"replicates": 1, "intensity": 1, "shapes": shapes, "habitat": habitat, **keys}
    return api.load_config(config).cases[0].simulation


def box(width, height, boundary="periodic", margin=1):
    return {"width": width, "height": height, "margin": margin, "step": 0, "boundary": boundary}


def random_habitat(rng, is_flat):
    """Round numbers are common, as they make sides meet and circles touch."""

    def number(low, high):
        return round(2 * rng.uniform(low, high)) / 2 if is_round else rng.uniform(low, high)

    is_round, patches = rng.random() < 0.5, []
    for _ in range(rng.integers(1, 6)):
        x, y = number(1, 14) if is_flat else number(-9, 9), number(-5, 5)
        sides = {"x": [x, x + number(0.5, 6)], "y": [y, y + number(0.5, 7)]}
        forms = [{"x": x, "y": y, "radius": number(1, 4)}] * 2 + [sides] * 2
        forms += [{"x": sides["x"]}, {"y": [abs(y) + 1, None]}]
        patches.append(rng.choice(forms) | {"quality": rng.choice([0, 0, 0, 0.2, 2])})
    if rng.random() < 0.4:
        return {"patches": patches}
    values = rng.choice([np.nan, 0, 3, 10, 10, 10], rng.integers(2, 7, 2))
    values[len(values) // 2, :] = 10
    if rng.random() < 0.4:  # finer than the kernel's tiles
        values = np.kron(values, np.ones((50, 50)))
    edges = {"x": [-1.5, number(12, 18)]} if is_flat else {"x": [-8, 9], "y": [-6, number(5, 9)]}
    return {"map": values, "quality": {0: 0, 10: 1}, "patches": patches[:2], **edges}


def random_simulation(seed, stop=None, **record):
    rng = np.random.default_rng(seed)
    shapes, is_flat = list(LAWS.values())[seed % len(LAWS)], rng.random() < 0.6
    keys = {"rule": "centre" if rng.random() < 0.25 else "contact"}
    record |= {"arrival": {"spacing": rng.choice([0.5, 0.7, 3])}, "front_interval": 1}
    record |= {"profiles": "all", "probe_spacing": rng.choice([0.1, 2])}
    if is_flat:
        keys["domain"] = box(14, 10, rng.choice(["open", "periodic"]), margin=2)
        record |= {"probe_rows": rng.choice([1, 5]), "profile_spacing": rng.choice([0.25, 2.5])}
    else:
        keys |= {"start": {"disc": 1.5}, "domain": {"radius": 9}}
        record["rays"] = 16
    habitat = random_habitat(rng, is_flat)
    is_bounded = is_flat or "map" in habitat
    stop = stop or {"time": (24 if is_bounded else 5) * (2 if keys["rule"] == "centre" else 1)}
    return simulation_in(habitat, shapes, stop=stop, record=record, **keys)


def qualities_at(simulation, x, y):
    habitat = simulation.model.habitat
    return np.diagonal(habitat.qualities_on(np.asarray(x, float), np.asarray(y, float)))
