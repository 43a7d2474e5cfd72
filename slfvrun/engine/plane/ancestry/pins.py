"""Which tiles are remembered for the sampling sites that are yet to be sampled.

Behind the front a lineage diffuses, until, going back in time, the front overtakes it. So a tile is
pinned if a site's lineages may stray that far between the tile's retirement and the sampling. They
then leave the pin with the front, through its *fringe*, whose events are traced in good time.

A pin that proves too small only makes the run start again.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slfvrun.engine.plane.inputs.coordinates import PixelLayout
from slfvrun.model.observers.sites import SamplingSite
from slfvrun.model.process import Model
from slfvrun.model.size import straying

_SPARE_TILES = 3  # around a pin, for its fringe and for all that a sample itself needs


@dataclass(frozen=True)
class Pins:
    """The pins of some sites."""

    sites: Sequence[SamplingSite]
    model: Model
    layout: PixelLayout
    end: float  # a time by which the run should have ended
    caution: float  # lineages are taken to diffuse for this many times as long as they do

    def depths(self, x: np.ndarray, y: np.ndarray, since: np.ndarray) -> np.ndarray:
        """Return how many tiles deep some points lie in any pin, which is negative outside them.

        `since` is when the front passed each.
        """
        depths = np.full(len(x), -math.inf)
        width, height = self.layout.tile_width, self.layout.tile_height
        for site in self.sites:
            time, (left, right, _, _) = min(site.time, self.end), site.region.sides
            farthest = straying(self.model, self.caution * time)[0] + 2 * _SPARE_TILES * width
            near = np.flatnonzero((left - farthest < x) & (x < right + farthest))
            gap_x, gap_y = site.region.gaps(x[near], y[near], self.model.space)
            reach_x, reach_y = straying(self.model, self.caution * (time - since[near]).clip(min=0))
            depth = np.minimum((reach_x - gap_x) / width, (reach_y - gap_y) / height)
            depths[near] = np.maximum(depths[near], depth + _SPARE_TILES)
        return depths

    def depths_of_tiles(self, tiles: np.ndarray) -> np.ndarray:
        """Return `depths` for the middles of the tiles with these entries in the history."""
        layout = self.layout
        x = layout.x + (tiles["column"] + 0.5) * layout.tile_width
        y = layout.y + (tiles["row"] + 0.5) * layout.tile_height
        return self.depths(x, y, tiles["retired_at"])
