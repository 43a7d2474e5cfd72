"""The parts of a case, and what a replicate records. It uses no Numba, and no file but a map.

A `Simulation` is made of these *parts*. Each declares its keys, reads and checks them, is built
from their resolved form, and gives its share of the case's *identity*. The hash of that, which is
`Simulation.key`, names the stored replicates.

space
    Where events are centred: a box, a lattice in a box, or all of space.
start
    The set that is occupied at time 0.
habitat
    How often events fall at each point.
law
    The law of the events' shapes.
rule
    Which events fire.
selection
    The alleles, with their fitnesses and mutations.
heredity
    Whether the genetic types that events pass on are recorded.
observers
    What is recorded. Each declares its own arrays.
stop
    When a run ends.

The first six make the process, which is a `Model`. The whole package uses these terms too:

line
    A row parallel to x if the front is *flat*, or a ray from the origin if it is *radial*. Its
    *coordinate* is a row's y, or a ray's angle in degrees. In three dimensions, rows come in
    *layers* of z.
profile
    The front's farthest occupied point on each line, at one time.
bulk
    The stretch of a line from 0 that is wholly covered.
probe
    A point of a line. τ is when it is first covered, and σ is when the bulk reaches it.
detachment
    The time at which the front has left the start on every line.
barrier
    The far end of a box, or a given circle around a radial start.
"""

import slfvrun.source  # noqa: F401 (it must see the files before any is imported)
