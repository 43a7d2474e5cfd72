"""Selection and mutation have the forward brute force's law, and their exact facts hold."""

import functools

import numpy as np
import pytest
from scipy import stats

from tests import forward
from tests.engine.ancestry.test_sites import DISCS, SQUARES, disc
from tests.engine.continuum.test_exact_facts import LIMIT, replicates, z_score
from tests.engine.habitats.landscapes import box, simulation_in
from tests.engine.habitats.test_law import LAKE, MAP
from tests.reference.samples import largest_z, means_of
from tests.support import sizes

pytestmark = pytest.mark.verify

# The first two sites are far behind the front, where the kernel draws no events.
IN_A_BOX = {
    "origin": {"x": [0, 2], "samples": 4},
    "fossil": disc(3, 3.5, 1.5, time=7),
    "edge": {"x": [8, None], "samples": 4},
}
IN_A_COLONY = {"middle": disc(0, 0, 1.5), "all": {"samples": 4}}
SHARED = {"wild": {"fitness": 1}, "fit": {"fitness": 1.8, "share": 0.15}}
PLACED = {"wild": {"fitness": 0.8}, "fit": {"fitness": 1.6, "founders": {"y": [3, 5]}}}
THREE = PLACED | {"weak": {"fitness": 0.3, "share": 0.4}}
MUTATIONS = [("wild", "weak", 0.15), ("wild", "fit", 0.01), ("fit", "wild", 0.1)]
STRIP = forward.World((-1.0, 31.0, -4.0, 4.0), np.array([[1.0, 1, 1]]), period=8.0)
PLANE = forward.World((-12.0, 12.0) * 2, STRIP.sizes, is_round=True)
REPLICATES = 1000


def case(world, end, alleles, mutations=(), selection="hard", shapes=SQUARES, habitat=None):
    """Return a simulation, and the same for the brute force."""
    names, is_flat = list(alleles), world.start < 0
    record = {"ancestry": {"sites": IN_A_BOX if is_flat else IN_A_COLONY}, "profiles": "all"}
    record |= {"front_interval": end / 2} | ({"profile_spacing": 1} if is_flat else {"rays": 8})
    keys = {"start": {"disc": world.start}, "domain": {"radius": 12}}
    simulation = simulation_in(
        habitat,
        shapes,
        **({"domain": box(world.box[1] - 1, 8)} if is_flat else keys),
        rule="centre" if world.by_centre else "contact",
        stop={"time": end},
        record=record,
        alleles=alleles,
        mutations=[{"from": a, "to": b, "probability": p} for a, b, p in mutations],
        selection=selection,
    )
    shares, mutation = np.array([each.get("share", 0.0) for each in alleles.values()]), 0
    for source, target, probability in mutations:
        mutation += probability * np.outer(*(np.equal(names, name) for name in (source, target)))
    mutation = mutation + np.zeros((len(names),) * 2)
    regions = [each.get("founders") for each in alleles.values()]
    return simulation, world._replace(
        fitness=np.array([each["fitness"] for each in alleles.values()], float),
        mutation=mutation + np.diag(1 - mutation.sum(axis=1)),
        shares=np.append(1 - shares.sum(), shares[1:]),
        placed=np.reshape([(*r["y"], k) for k, r in enumerate(regions) if r], (-1, 3)) * 1.0,
        is_soft=selection == "soft",
    )


TWO_SIZES = np.array([[2, 2, 0.5], [1, 2, 0.5]])
ON_A_MAP = {"quality": MAP, "lakes": np.array([list(LAKE.values())], float)}
CASES = {
    "hard": case(STRIP, 9, SHARED),
    "soft": case(STRIP, 12, SHARED, selection="soft"),
    "hard, with mutation": case(STRIP, 12, THREE, MUTATIONS),
    "soft, with mutation": case(STRIP, 12, THREE, MUTATIONS, "soft"),
    "a placed mutant": case(STRIP, 10, PLACED),
    "the centre rule": case(
        STRIP._replace(sizes=TWO_SIZES, by_centre=True),
        8,
        THREE,
        MUTATIONS,
        shapes=sizes((2, 2, 1), (1, 2, 1)),
    ),
    "discs from a point": case(
        PLANE._replace(start=0.0), 5, SHARED, [("wild", "fit", 0.05)], shapes=DISCS
    ),
    "discs from a disc": case(PLANE._replace(start=2.0), 6, SHARED, selection="soft", shapes=DISCS),
    "on a map": case(
        STRIP._replace(box=(-1.0, 19.0, -4.0, 4.0), **ON_A_MAP),
        14,
        THREE,
        MUTATIONS,
        habitat={"map": MAP, "patches": [LAKE | {"quality": 0}]},
    ),
}


def allele_statistics(alleles, count):
    shares = np.bincount(np.asarray(alleles, int), minlength=count) / max(len(alleles), 1)
    return [*shares, *shares**2]


@functools.cache
def from_tuned(name):
    simulation, world = CASES[name]
    rows, count = [], len(world.fitness)
    for each in replicates(simulation, REPLICATES):
        row = [*each.profiles.ravel(), *forward.stored_site_statistics(each)]
        for counts in each.allele_counts:
            row += allele_statistics(np.repeat(range(count), counts), count)
        for site in range(len(simulation.sites)):
            row += allele_statistics(each.tree_allele[each.tree_site == site], count)
        rows.append(row)
    return means_of(np.array(rows))


def from_brute_force(simulation, world, growths=REPLICATES):
    rng, rows, end, count = np.random.default_rng(4), [], simulation.stop.time, len(world.fitness)
    lines, wall = simulation.front.lines.coordinates, simulation.model.space.wall
    for _ in range(growths):
        nodes = forward.grow(world, end, rng)
        fronts = np.array([forward.front(world, nodes, t, lines, rng) for t in (end / 2, end)])
        row = [*fronts[..., 0].clip(max=wall).ravel()]
        row += forward.forward_site_statistics(world, nodes, simulation.sites, end, rng)
        for front in fronts:
            row += allele_statistics(front[:, 1], count)
        for group in forward.site_groups(world, nodes, simulation.sites, end, rng):
            alleles = [forward.allele_of(world, nodes, int(node), y, rng) for _, y, node in group]
            row += allele_statistics(alleles, count)
        rows.append(row)
    return means_of(np.array(rows))


@pytest.mark.parametrize("name", CASES)
def test_fronts_frequencies_and_genealogies_agree_with_the_brute_force(name):
    assert largest_z(from_tuned(name), from_brute_force(*CASES[name])) < LIMIT


def fitter(world):
    return world._replace(fitness=world.fitness * np.where(np.arange(len(world.fitness)), 1.15, 1))


def more_mutation(world):
    same = np.eye(len(world.fitness))
    return world._replace(mutation=same + 1.3 * (world.mutation - same))


BIASES = {
    "hard": fitter,
    "soft": lambda world: world._replace(fitness=world.fitness**1.4),
    "hard, with mutation": more_mutation,
    "soft, with mutation": lambda world: world._replace(parent_draws=2),
    "a placed mutant": lambda world: world._replace(placed=np.array([[3.0, 5.5, 1]])),
    "the centre rule": fitter,
    "discs from a point": lambda world: world._replace(shares=np.array([0.6, 0.4])),
    "discs from a disc": lambda world: world._replace(is_soft=False, fitness=world.fitness / 1.4),
    "on a map": more_mutation,
}


@pytest.mark.parametrize("name", CASES)
def test_a_planted_bias_is_seen(name):
    simulation, world = CASES[name]
    biased = from_brute_force(simulation, BIASES[name](world), REPLICATES // 2)
    assert largest_z(from_tuned(name), biased) > LIMIT


def strip(count, **keys):
    record = {"profiles": "none", "front_interval": 5, "profile_spacing": 1} | keys.pop(
        "record", {}
    )
    return replicates(simulation_in(None, domain=box(40, 20), record=record, **keys), count)


@functools.cache
def taus_and_ages(fitnesses=(), share=None, selection=None):
    """Return τ at x = 30, and the sum of the times at which some pairs of samples meet."""
    alleles = {
        f"a{k}": {"fitness": w, "share": share if k else None} for k, w in enumerate(fitnesses)
    }
    record = {"ancestry": {"sites": {"behind": disc(3, 0, 2, samples=8)}}}
    runs = strip(600, stop="bulk", record=record, alleles=alleles, selection=selection)
    ages = [forward.stored_site_statistics(each)[-2] for each in runs]
    return np.array([each.tau[each.x == 30].item() for each in runs]), np.array(ages)


@pytest.mark.parametrize(
    ("keys", "intensity"),
    [
        ({"fitnesses": (0.4,)}, 0.4),
        # No founder has the second, but it has the referee thin the events from its own rate.
        ({"fitnesses": (0.4, 0.6)}, 0.4),
        ({"fitnesses": (3, 3), "share": 0.3}, 3),
        ({"fitnesses": (3, 3), "share": 0.3, "selection": "soft"}, 1),
    ],
    ids=["one", "one that is present", "equal, hard", "equal, soft"],
)
def test_one_fitness_gives_the_neutral_law(keys, intensity):
    tau, ages = (intensity * times for times in taus_and_ages(**keys))
    neutral_tau, neutral_ages = taus_and_ages()
    assert abs(z_score(tau, neutral_tau)) < LIMIT < abs(z_score(1.05 * tau, neutral_tau))
    assert abs(z_score(ages, neutral_ages)) < LIMIT


@pytest.mark.parametrize("selection", ["hard", "soft"])
def test_a_neutral_alleles_mean_frequency_stays_at_its_share(selection):
    def z_scores(fitness):
        alleles = {"a": {"fitness": 2}, "b": {"fitness": fitness, "share": 0.3}}
        keys = {"stop": {"time": 10}, "record": {"front_interval": 2}}
        runs = strip(500, alleles=alleles, selection=selection, **keys)
        counts = np.array([each.allele_counts for each in runs])
        shares = counts[..., 1] / counts.sum(axis=-1)
        return (shares.mean(axis=0) - 0.3) / stats.sem(shares)

    assert np.abs(z_scores(2)).max() < LIMIT < z_scores(2.8)[-1]


def test_soft_selection_leaves_the_law_of_tau_unchanged_and_hard_selection_does_not():
    soft, hard = (taus_and_ages((1, 0.7), 0.5, kind)[0] for kind in ("soft", "hard"))
    neutral = taus_and_ages()[0]
    assert stats.ks_2samp(soft, neutral).pvalue > 1e-3 > stats.ks_2samp(hard, neutral).pvalue
