"""What a habitat changes in the event loop: how fast each tile ticks, when it retires, and the end.

Read `rules.py` first, and "Habitats" in docs/engine.md. These terms add to those of `terrain/`:

ticket
    One slot of the clock. A tile has as many as its best quality needs.
surrounded
    A core that is centred anywhere in the tile would paint only sure pixels.
secluded
    Every live pixel on which the tile's events could have any effect is sure.
settled
    Surrounded or secluded. Such a tile retires once it can change nothing that is recorded.
"""
