"""The public function that returns one growth as an object."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from slfvrun.api.arguments import case_name, read_integer
from slfvrun.api.failures import explain_os_errors
from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment
from slfvrun.config.verify import verified_copy
from slfvrun.errors import InputError
from slfvrun.keys import limits
from slfvrun.keys.tree import Node
from slfvrun.model.genealogy import tree_arrays
from slfvrun.model.heredity import Heredity
from slfvrun.model.tree_sequence import ReplicateOrigin, tree_sequence_of
from slfvrun.run.fresh_replicate import choose_seed, fresh_replicate
from slfvrun.run.progress import announcing_compilation

if TYPE_CHECKING:
    import pandas as pd
    import tskit

    from slfvrun.engine.plane.ancestry.growth import RememberedGrowth
    from slfvrun.engine.plane.frames import KernelFrameSource


class Growth:
    """One replicate up to some time, which can be asked about any point. ``grow`` returns it.

    Each method takes an ``x`` and a ``y``, and an optional ``time`` that is no later than the
    growth's own. They may be numbers or arrays, and are broadcast together. In a periodic box, y
    wraps. The answers are exact, and do not depend on what was asked before.

    Attributes
    ----------
    case : Case
        The case that was grown.
    time : float
        The time up to which it was grown.
    events : pandas.DataFrame
        Events that fired, in order of their time ``t``, with their centres ``x`` and ``y`` and
        their full ``width`` and ``height``. Every event that enlarged the occupied part of the
        domain is among them. Most of those that fell behind the front are not, although they
        do move types around.
    """

    def __init__(
        self, case: Case, time: float, growth: "RememberedGrowth", origin: ReplicateOrigin
    ) -> None:
        self.case, self.time, self._growth, self._origin = case, time, growth, origin

    def __repr__(self) -> str:
        events = len(self._growth.events)
        return f"<Growth of {self.case.name} up to t = {self.time:.6g}, with {events:,} events>"

    @cached_property
    def events(self) -> "pd.DataFrame":
        import pandas as pd

        events = self._growth.events
        sides = {"width": 2 * events["half_width"], "height": 2 * events["half_height"]}
        return pd.DataFrame({"t": events["time"], "x": events["x"], "y": events["y"], **sides})

    def occupied(self, x: ArrayLike, y: ArrayLike, time: ArrayLike | None = None) -> np.ndarray:
        """Return whether each point is occupied.

        Parameters
        ----------
        x, y : array_like
            The points.
        time : array_like, optional
            An earlier time, for all the points or for each.

        Returns
        -------
        ndarray of bool
            It has the shape of the points.
        """
        shape, points = self._points(x, y, time)
        return self._growth.occupied(*points).reshape(shape)

    def types(self, x: ArrayLike, y: ArrayLike, time: ArrayLike | None = None) -> np.ndarray:
        """Return the genetic type of each point, or −1 where it is not occupied.

        Parameters
        ----------
        x, y : array_like
            The points.
        time : array_like, optional
            An earlier time, for all the points or for each.

        Returns
        -------
        ndarray of int
            It has the shape of the points. A type is a large number that names a founder, and is
            the same in every call.
        """
        shape, points = self._points(x, y, time)
        return self._growth.types(*points).reshape(shape)

    def alleles(self, x: ArrayLike, y: ArrayLike, time: ArrayLike | None = None) -> np.ndarray:
        """Return the name of each point's allele, or "" where it is not occupied.

        Parameters
        ----------
        x, y : array_like
            The points.
        time : array_like, optional
            An earlier time, for all the points or for each.

        Returns
        -------
        ndarray of str
            It has the shape of the points.

        Raises
        ------
        InputError
            If the case has no ``alleles``.
        """
        if not (names := self.case.simulation.model.selection.names):
            raise InputError(f"{self.case.name} has no alleles; add `alleles` to its config")
        shape, points = self._points(x, y, time)
        return np.array([*names, ""])[self._growth.alleles(*points)].reshape(shape)

    def tree_sequence(
        self,
        x: ArrayLike,
        y: ArrayLike,
        time: ArrayLike | None = None,
        sequence_length: float = 1,
    ) -> "tskit.TreeSequence":
        """Return the genealogy of some occupied points, as a tskit tree sequence.

        Parameters
        ----------
        x, y : array_like
            The points. Node k is point k, once they are flattened.
        time : array_like, optional
            An earlier time, for all the points or for each.
        sequence_length : float, default 1
            The length of the genome, such as a number of bases.

        Returns
        -------
        tskit.TreeSequence
            It is laid out as that of ``Replicate.tree_sequence``. Its times are before the
            growth's own ``time``.

        Raises
        ------
        InputError
            If a point is not occupied at its time.
        """
        _, points = self._points(x, y, time)
        if len(empty := np.flatnonzero(~self._growth.occupied(*points))):
            x, y, time = (values[empty[0]] for values in points)
            raise InputError(
                f"point {empty[0]}, at ({x:.6g}, {y:.6g}), is not occupied at t = {time:.6g}; "
                "keep only the points for which `occupied` is true"
            )
        arrays = tree_arrays(self._growth.pedigree(*points), self.time)
        return tree_sequence_of(arrays, self._origin, sequence_length)

    def _points(self, x: Any, y: Any, time: Any) -> tuple[tuple[int, ...], list[np.ndarray]]:
        """Return the shape of some points, and their checked x, y and time as flat arrays."""
        try:
            given = (
                np.asarray(each, float) for each in (x, y, self.time if time is None else time)
            )
            x, y, time = np.broadcast_arrays(*given)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"x, y and time must be numbers of shapes that match: {error}"
            ) from None
        model = self.case.simulation.model
        for name, values, side in zip("xy", (x, y), model.event_size, strict=True):
            if not np.all(np.abs(values) <= 2 * limits.EVENTS_ACROSS * side):
                raise InputError(f"{name} must be finite, and within 10⁹ event sizes of 0")
        if not np.all((time >= 0) & (time <= self.time)):
            raise InputError(
                f"time must be from 0 to {self.time!r}; for a later one, give `grow` that time"
            )
        return x.shape, [x.ravel(), model.space.wrapped(y.ravel()), time.ravel()]


@explain_os_errors()
def grow(
    experiment: Experiment,
    case: str | Case | None = None,
    replicate: int = 0,
    time: float | None = None,
) -> Growth:
    """Return one growth as an object, with its events, and the ancestry of any point.

    It is the growth that ``snapshot`` draws for the same arguments, and so is not one of the stored
    replicates. No results are read or written. Its memory grows with the occupied area.

    Parameters
    ----------
    experiment : Experiment
        The experiment, from ``load_config``. If it has no seed, one is chosen and logged.
    case : str or Case, optional
        The case, or its name. By default it is the first. It must be in the continuous plane.
    replicate : int, default 0
        Which random stream to use. Each number from 0 gives an independent replicate.
    time : float, optional
        The time up to which it grows. By default it is when the case's ``stop`` rule is met.

    Returns
    -------
    Growth
        The growth.

    Raises
    ------
    InputError
        If the case has a lattice or is not in two dimensions, if an argument is not valid, or if
        the growth would not fit in memory.

    Examples
    --------
    >>> growth = slfvrun.grow(slfvrun.load_config("transect"), time=20)
    >>> list(growth.events)
    ['t', 'x', 'y', 'width', 'height']
    >>> growth.occupied([5, 100], 0).tolist()
    [True, False]
    >>> growth.tree_sequence([1, 2, 3], 0, time=[20, 20, 15]).nodes_time[:3].tolist()
    [0.0, 0.0, 5.0]
    """
    experiment = verified_copy(experiment, "grow")
    chosen = experiment.case(None if case is None else case_name(case))
    index = read_integer(replicate, "replicate", least=0)
    chosen.simulation.model.space.require_continuous_plane(Node(None, f"grow, in {chosen.name}"))
    simulation = replace(chosen.simulation.unwatched(), heredity=Heredity(has_types=True))
    experiment = replace(experiment, seed=choose_seed(experiment))
    drawn = fresh_replicate(experiment, chosen, index, time, simulation)
    with announcing_compilation(), drawn as (source, end):
        growth = cast("KernelFrameSource", source).growth(end)
    assert experiment.seed is not None
    origin = ReplicateOrigin(
        case_name=chosen.name,
        config=chosen.config,
        seed=experiment.seed,
        index=index,
        provenance={},
        command="grow",
    )
    return Growth(chosen, end, growth, origin)
