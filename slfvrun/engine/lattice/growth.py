"""The kernel's state as Python sees it: set up, advanced in short steps, and given more room."""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np

from slfvrun.engine.lattice import kernel
from slfvrun.engine.lattice.active import (
    USUAL_TILES,
    ActiveSet,
    first_word,
    initial_active_set,
    words_needed,
)
from slfvrun.engine.lattice.clock import CLOCK
from slfvrun.engine.lattice.cost import front_depth
from slfvrun.engine.lattice.events import LONGEST_WINDOW, empty_batch
from slfvrun.engine.lattice.grid import deepened, half_plane
from slfvrun.engine.lattice.holes import initial_holes
from slfvrun.engine.lattice.recorder import empty_recorder
from slfvrun.engine.lattice.stencils import WORD, stencils_of
from slfvrun.engine.lattice.trace import empty_trace
from slfvrun.model.simulation import Simulation

# Which events are drawn: those that change a recorded number, those that change the occupied
# set, or all that touch it.
Detail = Literal["numbers", "holes", "bulk"]


def substream(stream: np.random.SeedSequence, number: int) -> np.random.SeedSequence:
    return np.random.SeedSequence(stream.entropy, spawn_key=(*stream.spawn_key, number))


class Growth:
    def __init__(
        self,
        simulation: Simulation,
        stream: np.random.SeedSequence,
        detail: Detail = "numbers",
        traced: bool = False,
    ) -> None:
        model = simulation.model
        self.simulation = simulation
        self.stencils = stencils_of(model)
        self.rng = np.random.default_rng(substream(stream, 0))
        self.stopped = False
        # About a tenth of a second of work, with painting if there is a trace.
        sites = (2 * model.covering_half_width + 1) * (2 * model.reach[1] + 1)
        self.budget = max(10**8 // (sites + 1000) * (1 if traced else 20), 1)
        active = initial_active_set(model, keep_bulk=detail == "bulk")
        depth = front_depth(simulation) // WORD
        self.state = kernel.State(
            half_plane(model, first_word(active), depth),
            active,
            initial_holes(model, keep_every_hole=detail == "holes"),
            empty_recorder(simulation),
            empty_batch(substream(stream, 1)),
            empty_trace(2 * self.budget + 4 * LONGEST_WINDOW if traced else 0),
            np.zeros(1, CLOCK),
            np.zeros(1, kernel.COUNTS),
            _watched_bands(simulation, active),
            model.site_rate,
        )
        self._lengthen_samples()

    @property
    def now(self) -> float:
        return float(self.state.clock["now"][0])

    @property
    def samples(self) -> int:
        return int(self.state.recorder.marks["samples"][0])

    @property
    def front(self) -> np.ndarray:
        """Each row's rightmost occupied column."""
        grid = self.state.grid
        return np.minimum(grid.front[grid.padding : grid.padding + grid.rows], grid.columns - 1)

    def step(self, until_sample: int | None = None) -> None:
        """Advance a little, and at most to a given number of samples. The trace starts afresh."""
        self.state.trace.counts[:] = 0
        samples = until_sample or len(self.state.recorder.times)
        status = kernel.advance(self.state, self.stencils, self.rng, samples, self.budget)
        self.stopped = status == kernel.STOPPED or self.now >= self.simulation.stop_time
        if status == kernel.NEEDS_ROOM:
            self._make_room()
        if self.samples == len(self.state.recorder.times):
            self._lengthen_samples()

    def _lengthen_samples(self) -> None:
        recorder = self.state.recorder
        at_first = 256 if self.simulation.record.samples_per_decade else 4096
        times = self.simulation.sample_times(2 * len(recorder.times) or at_first)
        moments = np.resize(recorder.moments, (len(times), 2))
        self.state = self.state._replace(recorder=recorder._replace(times=times, moments=moments))

    def _make_room(self) -> None:
        grid, active = self.state.grid, self.state.active
        words = words_needed(active)
        if words > len(grid.words):
            grid = deepened(grid, first_word(active), words)
        tiles = int(active.totals["tiles"][0])
        if tiles + kernel.MOST_SPARE_SLOTS + USUAL_TILES > len(active.tiles):
            active = active._replace(tiles=np.resize(active.tiles, 2 * (tiles + len(active.tiles))))
        self.state = self.state._replace(grid=grid, active=active)
        self.state.counts["rebuild_at"] = 0  # some tiles may not have fitted

    def arrays(self) -> dict[str, np.ndarray]:
        """Everything that changes, but for `rng`."""
        return dict(_arrays_in(self.state, "state"))

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        self.state = _with_arrays(self.state, "state", arrays)


def _watched_bands(simulation: Simulation, active: ActiveSet) -> np.ndarray:
    domain, reach = simulation.model.domain, active.half_height
    spans = [(row - reach, row + reach) for row in simulation.probe_rows]
    if domain.periodic:
        spans += [(0, 2 * reach), (domain.rows - 1 - 2 * reach, domain.rows - 1)]
    watched = np.zeros(len(active.rear), bool)
    for low, high in spans:
        watched[max(low, 0) >> active.height_shift : (high >> active.height_shift) + 1] = True
    return watched


def _arrays_in(part: Any, name: str) -> Iterator[tuple[str, np.ndarray]]:
    if isinstance(part, np.ndarray):
        yield name, part
    for field in getattr(part, "_fields", ()):
        yield from _arrays_in(getattr(part, field), f"{name}.{field}")


def _with_arrays(part: Any, name: str, arrays: dict[str, np.ndarray]) -> Any:
    if isinstance(part, np.ndarray):
        return arrays[name].view(part.dtype)
    if hasattr(part, "_fields"):
        fields = zip(part._fields, part, strict=True)
        return part._make(_with_arrays(each, f"{name}.{field}", arrays) for field, each in fields)
    return part
