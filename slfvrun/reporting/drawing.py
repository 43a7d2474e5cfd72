"""Drawing a report's figures, shared among forked processes."""

import io
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from matplotlib.backends import backend_agg, backend_pdf  # noqa: F401 (before the fork)
from PIL import Image

from slfvrun.plotting.font import small_font
from slfvrun.plotting.style import figure_bytes, figure_style
from slfvrun.reporting.figures import FigureSpec
from slfvrun.run.parallel import call_in_parallel

_SCALE_ON_PAGE = 0.66  # (a picture's width on the page) / (its width in the file)


@dataclass(frozen=True)
class Drawing:
    """The contents of one figure's two files."""

    png: bytes
    pdf: bytes

    @property
    def base64(self) -> str:
        """The PNG as text, for the page to embed."""
        return b64encode(self.png).decode()

    @property
    def width(self) -> int:
        """The picture's width on the page, in pixels."""
        with Image.open(io.BytesIO(self.png)) as image:
            return round(image.width * _SCALE_ON_PAGE)


@dataclass(frozen=True)
class NotDrawn:
    """What stands in for an optional figure that could not be drawn."""

    reason: str


def draw_all(specs: Sequence[FigureSpec], progress: bool = False) -> list[Drawing | NotDrawn]:
    """Draw some figures, in order. An optional one that fails gives `NotDrawn`; others raise."""
    with figure_style(), small_font():  # the forked processes inherit both
        pieces = [partial(_draw, spec) for spec in specs]
        return call_in_parallel(pieces, noun="figures", progress=progress)


def _draw(spec: FigureSpec) -> Drawing | NotDrawn:
    try:
        figure = spec.draw()
        return Drawing(png=figure_bytes(figure, "png"), pdf=figure_bytes(figure, "pdf"))
    except Exception as error:
        if not spec.optional:
            raise
        return NotDrawn(str(error).strip().partition("\n")[0] or type(error).__name__)
