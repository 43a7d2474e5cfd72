"""The engine for three dimensions, and for one, which it treats as a very thin rod.

Like the plane's kernel, it draws only the events near the front, and still has the law of the
process. docs/engine.md says why. Read that first, then `spec.py` and `loop.py`. Its terms are:

solid
    A box or an ellipsoid, given by its centre and its half-sides.
core
    A solid such that every event is what this one covers as its centre moves over some set.
    Under the centre rule, it need only fit in every event's bounding box.
erosion
    That set: the event, shrunk by the core. For an event of the least size it is just the centre.
paint
    By contact, a fired event grown by the core: a later event fires if its erosion meets any paint.
    Under the centre rule, the fired event itself: a later event fires if it is centred in paint.
voxel, cell
    Space is cut into cells, and each cell into 8 × 8 × 8 voxels.
mask
    A set of one cell's voxels, as a vector of 64 bytes. Voxel (x, y, z) is bit x of byte 8y + z.
sure, maybe
    A voxel is *sure* if one event's paint covers it all, and *maybe* if any paint may touch it.
active, full, retired
    A cell becomes active when it is first painted, and full when all its voxels are sure. It
    retires when no event in it can change anything. Only active cells propose events.
block
    The memory of a cell that is painted but not yet full.
tick
    One proposal of an event.
"""
