"""The public function for the two-column growth process."""

from slfvrun.analysis.theory.cgp import CgpResult, cycle_count, solve
from slfvrun.api.arguments import read_integer
from slfvrun.keys.tree import from_python


def cgp(n: int = 400, eps: float = 1e-5, *, cycles: int | None = None, seed: int = 1) -> CgpResult:
    """Return the speed of the two-column growth process, a toy model of the front.

    The speed is 1 + 1 / (2 E[T]), where T is the time that two level columns take to become level
    again. E[T] is approximated by Theorem 4 of Igelbrink and Louvet (arXiv:2507.22484). The result
    also holds the exact speed, which is known in closed form, and can hold a simulated one.

    Parameters
    ----------
    n : int, default 400
        The greatest difference in height between the columns that the approximation allows, from
        2 to 10⁸. The computing time is proportional to it.
    eps : float, default 1e-5
        The approximation's time step, above 0 and at most 1. The speed's error is of this order.
    cycles : int, optional
        The number of cycles to simulate, from 100 to 3 × 10⁷. A cycle ends when the columns are
        level again. By default nothing is simulated.
    seed : int, default 1
        The seed of that simulation, 0 or more.

    Returns
    -------
    CgpResult
        The approximate and exact speeds, and the simulated one if ``cycles`` is given.

    Raises
    ------
    InputError
        If an argument is not a number in its range.

    Examples
    --------
    >>> result = slfvrun.cgp()
    >>> print(f"{result.speed:.6f} {result.exact_speed:.6f}")
    1.464714 1.464718

    A simulation agrees with the exact speed:

    >>> result = slfvrun.cgp(cycles=100_000)
    >>> abs(result.simulated_speed - result.exact_speed) < 3 * result.simulated_speed_se
    True
    """
    return solve(
        n=from_python(n, "n"),
        eps=from_python(eps, "eps"),
        cycles=None if cycles is None else cycle_count(from_python(cycles, "cycles")),
        seed=read_integer(seed, "seed", least=0),
    )
