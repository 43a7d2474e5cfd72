"""A forward brute force for the continuous plane, which shares no code with the package.

It draws every event in a box, tests it against every earlier one, and finds its parent at once.
Events are rectangles, or discs. The statistics below apply to its growths and to stored replicates.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

# A node's columns. A and B are half-sides, and 0 for a founder.
T, X, Y, A, B, PARENT, ALLELE = range(7)
START, NOTHING = -1, -2  # what covers a point, if no event does
leaf = numba.njit(_nrt=False)  # counting references to the world's arrays would take most time


class World(NamedTuple):
    box: tuple  # left, right, bottom and top of the events' centres
    sizes: np.ndarray  # rows of width, height and probability
    period: float = math.inf
    is_round: bool = False
    by_centre: bool = False
    start: float = -1.0  # the radius of a disc, or −1 for the half-plane
    quality: np.ndarray = np.ones((1, 1))  # a map of the whole box, with its first row at the top
    lakes: np.ndarray = np.empty((0, 3))  # rows of x, y and radius
    parent_draws: int = 1  # with more, the latest is taken, which is a planted bias
    fitness: np.ndarray = np.ones(1)  # by allele
    mutation: np.ndarray = np.eye(1)  # by the parent's allele and the offspring's: a probability
    shares: np.ndarray = np.ones(1)
    placed: np.ndarray = np.empty((0, 3))  # rows of a bottom, a top and the founders' allele there
    is_soft: bool = False


@leaf
def gap(world, y, other):
    return min(abs(y - other) % world.period, world.period - abs(y - other) % world.period)


@leaf
def meets(world, node, x, y, a=0.0, b=0.0):
    dx, dy = abs(x - node[X]), gap(world, y, node[Y])
    if world.is_round:
        return math.hypot(dx, dy) <= node[A] + a
    return dx <= node[A] + a and dy <= node[B] + b


@leaf
def meets_start(world, x, y, a=0.0, b=0.0):
    if world.start < 0:
        return x <= a
    if world.is_round:
        return math.hypot(x, y) <= world.start + a
    return math.hypot(max(abs(x) - a, 0), max(abs(y) - b, 0)) <= world.start


@leaf
def latest(world, nodes, among, x, y):
    for index in among[::-1]:
        if nodes[index, A] and meets(world, nodes[index], x, y):
            return index
    return START if meets_start(world, x, y) else NOTHING


@leaf
def quality_at(world, x, y):
    left, right, bottom, top = world.box
    rows, columns = world.quality.shape
    for lake in world.lakes:
        if math.hypot(x - lake[0], gap(world, y, lake[1])) < lake[2]:
            return 0.0
    row, column = (top - y) / (top - bottom) * rows, (x - left) / (right - left) * columns
    return world.quality[int(row), int(column)]


@numba.njit
def pick(chances, rng):
    return np.searchsorted(np.cumsum(chances), rng.random()) if len(chances) > 1 else 0


@numba.njit
def allele_of(world, nodes, index, y, rng):
    """Return the allele of a node, or of the founder at y."""
    if index != START or not world.start:
        return int(nodes[max(index, 0), ALLELE])
    for bottom, top, allele in world.placed:
        if gap(world, y, (bottom + top) / 2) <= (top - bottom) / 2:
            return int(allele)
    return pick(world.shares, rng)


@numba.njit
def draw_parent(world, nodes, count, rng):
    """Return what covers a uniform occupied point of nodes[count], or NOTHING, and its y."""
    event, near, found = nodes[count], np.empty(count, np.int64), 0
    x, y, a, b = event[X:PARENT]
    for index in range(count):
        if abs(nodes[index, X] - x) <= a + nodes[index, A] and nodes[index, A]:
            near[found] = index
            found += meets(world, nodes[index], x, y, a, b)
    if world.by_centre:
        return latest(world, nodes, near[:found], x, y), y
    at_start = meets_start(world, x, y, a, b)
    needs_point = at_start and (found or (len(world.placed) and world.start))
    if found <= 1 and not needs_point:  # however thin the overlap is
        return near[0] if found else START if at_start else NOTHING, y
    parent, draws = NOTHING, 0
    while draws < world.parent_draws:
        x, y = event[X] + rng.uniform(-a, a), event[Y] + rng.uniform(-b, b)
        if meets(world, event, x, y):
            drawn = latest(world, nodes, near[:found], x, y)
            parent, draws = max(parent, drawn), draws + (drawn != NOTHING)
    return parent, y


@numba.njit
def selected_parent(world, nodes, count, rng):
    """Return the parent and its allele, or NOTHING if the event does not happen."""
    while True:
        parent, y = draw_parent(world, nodes, count, rng)
        if parent == NOTHING:
            return NOTHING, 0
        allele = allele_of(world, nodes, parent, y, rng)
        chance = world.fitness[allele] / world.fitness.max()
        if chance == 1 or rng.random() < chance:
            return parent, allele
        if not world.is_soft:
            return NOTHING, 0


@numba.njit
def grow(world, duration, rng):
    """Return the events that fire, and their founders, in an order in which parents come first."""
    left, right, bottom, top = world.box
    peak = world.quality.max()
    rate = peak if world.is_soft else peak * world.fitness.max()
    times = duration * rng.random(rng.poisson(rate * duration * (right - left) * (top - bottom)))
    nodes, count = np.zeros((2 * len(times) + 1, 7)), 1
    nodes[0, PARENT], nodes[0, ALLELE] = -1, pick(world.shares, rng)  # the founder of a point
    for time in np.sort(times):
        x, y = rng.uniform(left, right), rng.uniform(bottom, top)
        if rng.random() * peak >= quality_at(world, x, y):
            continue
        size = world.sizes[np.searchsorted(np.cumsum(world.sizes[:, 2]), rng.random())]
        nodes[count, :PARENT] = time, x, y, size[0] / 2, size[1] / 2
        parent, allele = selected_parent(world, nodes, count, rng)
        if parent == START and world.start:
            nodes[count + 1], parent = nodes[count], count
            nodes[count] = 0.0, x, y, 0.0, 0.0, -1.0, float(allele)
            count += 1
        if parent != NOTHING:
            nodes[count, PARENT] = max(parent, 0)
            nodes[count, ALLELE] = pick(world.mutation[allele], rng)
            count += 1
    return nodes[:count]


@numba.njit
def front(world, nodes, time, lines, rng):
    """Return the front's end and its allele on some rows, or on rays at some angles in degrees."""
    among, rows = (
        np.flatnonzero((nodes[:, T] <= time) & (nodes[:, A] > 0)),
        np.empty((len(lines), 2)),
    )
    for k, line in enumerate(lines):
        end, along = max(world.start, 0.0), np.exp(1j * math.radians(line) * (world.start >= 0))
        for index in among:
            end = max(end, leaving_distance(world, nodes[index], line, along))
        point = (end - 1e-9) * along + 1j * line * (world.start < 0)
        index = latest(world, nodes, among, point.real, point.imag)
        rows[k] = end, float(allele_of(world, nodes, max(index, START), point.imag, rng))
    return rows


@leaf
def leaving_distance(world, node, line, along):
    """Return where a row leaves an event, or a ray leaves a disc, or else 0."""
    centre = complex(node[X], node[Y]) / along
    off = gap(world, line, node[Y]) if world.start < 0 else abs(centre.imag)
    if off > node[B]:
        return 0.0
    return centre.real + (math.sqrt(node[A] ** 2 - off**2) if world.is_round else node[A])


@numba.njit
def sample(world, nodes, sides, is_disc, time, count, rng):
    """Return rows of x, y and the latest node, for uniform occupied points of a region."""
    left, right, bottom, top = sides
    is_near = (nodes[:, X] + nodes[:, A] >= left) & (nodes[:, X] - nodes[:, A] <= right)
    among, rows, found = np.flatnonzero(is_near & (nodes[:, T] <= time)), np.empty((count, 3)), 0
    for attempt in range(10**9):
        x, y = rng.uniform(left, right), rng.uniform(bottom, top)
        if found == count or (attempt > 5000 and not found):
            break
        if not is_disc or math.hypot(2 * x - left - right, 2 * y - bottom - top) <= right - left:
            rows[found] = x, y, float(latest(world, nodes, among, x, y))
            found += rows[found, 2] != NOTHING
    return rows[:found]


@numba.njit
def arrivals(world, nodes, x, y):
    """Return when each point is first covered, or NaN."""
    times = np.full(len(x), np.nan)
    for k in range(len(x)):
        for node in nodes:
            if meets_start(world, x[k], y[k]) or (node[A] and meets(world, node, x[k], y[k])):
                times[k] = 0 if meets_start(world, x[k], y[k]) else node[T]
                break
    return times


@numba.njit
def meeting_time(parents, times, one, other):
    """Return the time of two nodes' latest common ancestor, or −1 if they have none."""
    while one != other and min(one, other) >= 0:
        if times[one] >= times[other]:
            one = parents[one]
        else:
            other = parents[other]
    return times[one] if min(one, other) >= 0 else -1.0


def site_statistics(groups, parents, times):
    """Return numbers that describe some sites' samples, each of which is an x, a y and a parent."""
    row = []
    for index, group in enumerate(groups):
        row += [len(group) > 0, *(group[0, :2] if len(group) else (0, 0))]
        for other in groups[: index + 1]:
            pairs = zip(group[:, 2], np.roll(other[:, 2], 1), strict=False)
            met = np.array([meeting_time(parents, times, int(a), int(b)) for a, b in pairs])
            row += [np.sum(met >= 0), met.clip(min=0).sum(), np.sum(met.clip(min=0) ** 2)]
    return row


def site_groups(world, nodes, sites, end, rng):
    groups = []
    for site in sites:
        sides = np.clip(site.region.sides, -99, 99).reshape(2, 2)
        sides = np.where(abs(sides) == 99, np.reshape(world.box, (2, 2)), sides)
        where = tuple(sides.ravel()), site.region.is_disc, min(site.time, end), site.samples
        groups.append(sample(world, nodes, *where, rng))
        if world.period < math.inf:
            groups[-1][:, 1] -= world.period * np.round(groups[-1][:, 1] / world.period)
    return groups


def forward_site_statistics(world, nodes, sites, end, rng):
    groups = site_groups(world, nodes, sites, end, rng)
    return site_statistics(groups, nodes[:, PARENT].astype(int), nodes[:, T].copy())


def stored_site_statistics(replicate):
    samples = np.column_stack([replicate.tree_x, replicate.tree_y, replicate.tree_parent])
    groups = [samples[replicate.tree_site == site] for site in range(len(replicate.site_time))]
    times = replicate.end_time - replicate.tree_time
    return site_statistics(groups, replicate.tree_parent.astype(int), times)
