"""The public function that draws the process."""

from functools import partial
from typing import TYPE_CHECKING

from slfvrun.api.arguments import case_name, read_integer
from slfvrun.api.failures import explain_os_errors
from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment
from slfvrun.config.verify import verified_copy
from slfvrun.run.progress import announcing_compilation

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@explain_os_errors()
def snapshot(
    experiment: Experiment,
    case: str | Case | None = None,
    *,
    replicate: int = 0,
    time: float | None = None,
    zoom: float | tuple[float, float, float, float] | None = None,
    front: bool = False,
    types: bool = False,
    alleles: bool = False,
    lineages: bool = False,
) -> "Figure":
    """Return a figure of the occupied region in one replicate, which is simulated for the purpose.

    No results are read or written. A picture needs the events that fill holes behind the front,
    which ``simulate`` may skip. So it shows a replicate with the same law as the stored ones, but
    not one of them.

    In three dimensions it shows the slice z = 0, and in one the occupied set against time.

    The same seed, case and ``replicate`` show the same growth, whatever the other arguments are.
    If the experiment has no seed, one is chosen at random and logged.

    Parameters
    ----------
    experiment : Experiment
        The experiment, from ``load_config``.
    case : str or Case, optional
        The case to draw, or its name. By default it is the first.
    replicate : int, default 0
        Which random stream to use. Each number from 0 gives an independent replicate.
    time : float, optional
        The time to show. By default it is when the case's ``stop`` rule is met.
    zoom : float or tuple of four floats, optional
        The part of the plane to show. ``(x0, x1, y0, y1)`` is that rectangle, and one number is
        the side of a square where the front crosses the x axis. By default the figure shows the
        whole box, or all that has grown from a point or a disc. In one dimension, y is the time.
    front : bool, default False
        Whether to draw the overhang-corrected front, which is the farthest occupied point of each
        row, and to colour the empty space under overhangs unless types or alleles are coloured. It
        needs a start from the half-plane. In three dimensions, it adds a map of the front's height.
    types : bool, default False
        Whether to colour the genetic types. If the config has ``record.types``, they are coloured
        in any case. The memory that this needs grows with the occupied area.
    alleles : bool, default False
        Whether to colour the config's ``alleles``, in place of any types.
    lineages : bool, default False
        Whether to draw the ancestral lineages of the samples that ``record.ancestry`` asks for,
        with any sampling sites. By default, they are up to 120 points of the front.

    Returns
    -------
    matplotlib.figure.Figure
        The figure. A notebook shows it, and its ``savefig`` method writes it. It does not belong
        to pyplot, so it needs no closing, and ``plt.show()`` does not show it.

    Raises
    ------
    InputError
        If an argument is not valid or does not suit the model, such as a ``zoom`` outside the box
        or a ``time`` long after the box is full, or if the picture would not fit in memory.

    Examples
    --------
    >>> experiment = slfvrun.load_config("quick")
    >>> figure = slfvrun.snapshot(experiment, "n=2", time=300, zoom=6, front=True)
    >>> figure.axes[0].get_title("left")
    't = 300'
    >>> figure.savefig("front.png")
    """
    # These import matplotlib, which is slow.
    from slfvrun.pictures.snapshots import SnapshotRequest, snapshot_figure
    from slfvrun.plotting.style import figure_bytes, figure_style

    request = SnapshotRequest(
        experiment=verified_copy(experiment, "snapshot"),
        case=None if case is None else case_name(case),
        replicate=read_integer(replicate, "replicate", least=0),
        time=time,
        zoom=zoom,
        front=front,
        types=types,
        alleles=alleles,
        lineages=lineages,
    )
    with figure_style(), announcing_compilation():
        figure, _ = snapshot_figure(request)
    # Without this, a notebook could show the figure only after pyplot had been used.
    vars(figure)["_repr_png_"] = partial(figure_bytes, figure, "png", dpi=100)
    return figure
