"""The kernel that grows the occupied set in two dimensions, in the continuum and on a lattice.

It draws only the events near the front, and still has the law of the process. docs/engine.md says
why. Read that first, and then `kernel/`. Each folder imports only those before it in this order:
`inputs/`, `events/`, `grid/`, `shapes/`, `starts/`, `terrain/`, `recorders/`, `habitats/`,
`kernel/`, `ancestry/` and `watchers/`. `run.py` joins them, and adds what `rare_events.py`
draws. These are their terms, beside those of `model/__init__.py`:

core
    A shape such that every tick's event is what it covers as its centre moves over some set.
    It has the events' least width and height if that will do, and is otherwise a point.
erosion
    That set: the event, shrunk by the core. For an event of the least size it is just the centre.
paint
    A fired event, grown by the core. A later event fires if its erosion meets any paint.
    Under the centre rule, the paint is the event itself, and a later event fires if its centre is
    in any paint. The erosion then only says which tiles propose the event.
sure, maybe
    A pixel is *sure* if one event's paint covers it all, and *maybe* if any paint touches it.
tile, page
    A tile is 16 × 16 pixels, and a page is 8 × 8 tiles.
untouched, active, retired
    A tile *wakes*, and becomes active, when it is first painted. It retires when no event in it can
    change anything that is recorded. Only active tiles propose events.
tick
    One proposal of an event.
"""
