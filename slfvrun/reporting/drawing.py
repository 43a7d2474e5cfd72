"""Drawing many plates."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from matplotlib.backends import backend_agg, backend_pdf  # noqa: F401 (once, not in each helper)

from slfvrun.plotting.font import small_font
from slfvrun.plotting.style import encoded, house_style
from slfvrun.reporting.plates import Plate
from slfvrun.run.helpers import do_all


@dataclass(frozen=True)
class Drawing:
    png: bytes
    pdf: bytes


@dataclass(frozen=True)
class NotDrawn:
    reason: str


def draw_all(plates: Sequence[Plate], progress: bool = False) -> list[Drawing | NotDrawn]:
    """Only an optional plate can go undrawn."""
    with house_style(), small_font():  # helpers inherit both
        pieces = [partial(_draw, plate) for plate in plates]
        return do_all(pieces, things="figures", progress=progress)


def _draw(plate: Plate) -> Drawing | NotDrawn:
    try:
        figure = plate.draw()
        return Drawing(png=encoded(figure, "png"), pdf=encoded(figure, "pdf"))
    except Exception as error:
        if not plate.optional:
            raise
        return NotDrawn(str(error).strip().partition("\n")[0] or type(error).__name__)
