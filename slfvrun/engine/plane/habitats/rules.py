"""The steps of the event loop that depend on the habitat. A `state` is a `KernelState`."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.common.tuples import lengthened
from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart
from slfvrun.engine.plane.grid.retirement import retire_finished_tiles
from slfvrun.engine.plane.grid.tiles import COLUMN, NUMBER, ROW, Grid
from slfvrun.engine.plane.habitats.patience import Patience, patience_of
from slfvrun.engine.plane.habitats.records import STATUS, TILE_RECORD
from slfvrun.engine.plane.habitats.seclusion import retire_settled_tiles
from slfvrun.engine.plane.habitats.tickets import TICKETS_FOR_EACH_TILE, admit, deal_tickets
from slfvrun.engine.plane.inputs.coordinates import TILE, HalfSides
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.inputs.tiling import tiling_of
from slfvrun.engine.plane.recorders.gaps import has_only_final_gaps
from slfvrun.engine.plane.terrain.lookups import UNCOVERABLE
from slfvrun.model.simulation import Simulation


@by_reference
class UniformRules(NamedTuple):
    """Every active tile has one slot, and retires once it is surrounded and has been recorded."""

    is_uniform: bool = True  # never read, but a tuple that is passed to kernels needs a field

    def tile_in_slot(self, grid: Grid, slot: int) -> tuple[int, int, int]:
        """Return the column, the row and the number of the tile in a slot."""
        return grid.active[slot, COLUMN], grid.active[slot, ROW], grid.active[slot, NUMBER]

    def filled_slots(self, grid: Grid) -> int:
        """Return how many slots are filled. If a batch has fewer, another must begin."""
        return grid.status[0]["active"]

    def fill_slots(self, state: Any) -> None:
        """Make the slots ready for a new batch."""

    def admit_woken(self, state: Any) -> None:
        """Give slots to the tiles that an event has just woken."""

    def qualities_of(self, tile: int) -> tuple[float, float]:
        """Return a floor and a ceiling for the qualities of the events that a tile proposes."""
        return 1.0, 1.0

    def retire_tiles(self, state: Any) -> None:
        """Retire the tiles that are finished."""
        retire_finished_tiles(state)

    def ends_run(self, state: Any) -> bool:
        """Return whether the event that has just fired ends the run, by the habitat's own rule."""
        return False


@by_reference
class HabitatRules(NamedTuple):
    """Tiles with tickets, which also retire if secluded. `UniformRules` documents the methods."""

    records: np.ndarray  # of TILE_RECORD, by tile
    tickets: np.ndarray  # laid out as `Grid.active` is
    status: np.ndarray  # one record of STATUS
    # These are margins around a tile.
    erosion: HalfSides  # the centres of the events that it proposes
    influence: HalfSides  # the centres of the events that could fire because of those
    surroundings: HalfSides  # the first of these, and all that it needs to be surrounded
    keeps_rims: bool  # whether to draw even the events that only creep over a rim, for a picture
    idle_rate: float  # of the clock, once no tile can propose anything
    patience: Patience

    def tile_in_slot(self, grid: Grid, slot: int) -> tuple[int, int, int]:
        return self.tickets[slot, COLUMN], self.tickets[slot, ROW], self.tickets[slot, NUMBER]

    def filled_slots(self, grid: Grid) -> int:
        return self.status[0]["tickets"]

    def fill_slots(self, state: Any) -> None:
        if self.status[0]["tickets"] > 2 * state.clock[0]["slots"]:  # as TO_BE_DEALT is
            deal_tickets(state)

    def admit_woken(self, state: Any) -> None:
        if self.status[0]["admitted"] < state.grid.status[0]["active"]:
            self.status[0]["has_gained"] = True
            admit(state)

    def qualities_of(self, tile: int) -> tuple[float, float]:
        record = self.records[uint64(tile)]
        return record["floor"], record["ceiling"]

    def retire_tiles(self, state: Any) -> None:
        retire_settled_tiles(state)

    def ends_run(self, state: Any) -> bool:
        return state.recorder.front.stop_at_bulk and _has_filled_lines(state)


@compiled_apart
def _has_filled_lines(state: Any) -> bool:
    """End the run if every line of probes is covered up to its length, as far as it ever can be."""
    recorder, probes, status = state.recorder, state.recorder.probes, state.rules.status[0]
    count = min(int64(probes.length / probes.spacing) + 1, probes.tau.shape[1])
    for line in range(status["line"], len(probes.tau)):
        while status["probe"] < count:
            if math.isnan(probes.tau[line, status["probe"]]):
                return False
            status["probe"] += 1
        if not has_only_final_gaps(recorder, state.terrain, line, 0.0, probes.length, UNCOVERABLE):
            return False
        status["line"], status["probe"] = line + 1, 0
    recorder.front.status[0]["is_over"] = True
    return True


def initial_rules(
    simulation: Simulation, spec: KernelSpec, tiles: int
) -> UniformRules | HabitatRules:
    """Return the rules at time 0, for a grid with room for so many tiles."""
    if not spec.habitat:
        return UniformRules()
    rules = _empty_rules(simulation, spec)
    return with_room(rules._replace(status=rules.status.copy()), tiles)


@functools.lru_cache(maxsize=1)
def _empty_rules(simulation: Simulation, spec: KernelSpec) -> HabitatRules:
    tiling, patience = tiling_of(spec), patience_of(simulation, spec)
    erosion, border = np.array(spec.largest_erosion), np.add(spec.core, spec.paint_margin)
    pixel = np.array([tiling.width, tiling.height]) / TILE
    quality = simulation.model.habitat.typical_quality
    return HabitatRules(
        records=np.empty(0, TILE_RECORD),
        tickets=np.empty((0, 4), np.int32),
        status=np.zeros(1, STATUS),
        erosion=HalfSides(*erosion.tolist()),
        influence=HalfSides(*(border if spec.by_centre else border + erosion).tolist()),
        surroundings=HalfSides(*np.maximum(erosion, border + 2 * pixel).tolist()),
        keeps_rims=spec.keep_holes,
        idle_rate=quality if patience.may_stall else 1e-100,
        patience=patience,
    )


def with_room(rules: HabitatRules, tiles: int) -> HabitatRules:
    """Return the rules, with room for so many tiles."""
    if len(rules.records) >= tiles:
        return rules
    tickets = lengthened(rules.tickets, TICKETS_FOR_EACH_TILE * tiles)
    return rules._replace(records=lengthened(rules.records, tiles), tickets=tickets)
