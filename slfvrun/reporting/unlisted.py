"""Recognising the files of a report that has no ledger, as those of version 0.1.0 have none.

A file must have both one of that version's names and the marks of its writer. So nothing here
changes when a figure or a table is added.
"""

import contextlib
import io
import re
from collections.abc import Iterator
from pathlib import Path

from PIL import Image

_FIGURE_NAME = re.compile(
    r"(overview|hitting_times|lag|variances|variance_slopes|width|width_slopes|profiles|growth"
    r"|variances_corrected|roughness|roughness_slopes|histogram|skewness|speed_limit|sectors"
    r"|heterozygosity)(_[2-9]|_[1-9]\d+)?|(trends|collapse)_[1-9]\d*|paper|continuum"
)
_TABLE_NAME = re.compile(
    r"summary|bounds|across_cases|mixtures|kpz|types|paper_(speeds|variances|widths)_margin[\d.e+-]+"
    r"|windows_(beta1|beta2|beta_corrected|var_tau_exponent(_corrected)?|alpha|skewness)"
)
_TABLE = re.compile(
    rb"% .*\n\\begin\{tabular\}\{l+r+\}\n\\toprule\n(experiment|law) & .*\n\\midrule\n"
    rb"(.* \\\\\n)+\\bottomrule\n\\end\{tabular\}\n"
)
_PDF_WIDTH = re.compile(rb"/MediaBox\s+\[\s+0\s+0\s+(\d+\.?\d*)\s")
_FIGURE_WIDTHS = (5.095, 7.96, 9.65, 10.5, 12.75)  # inches
_DPI = 160


def unlisted_outputs(folder: Path) -> Iterator[Path]:
    for pattern, name, has_our_marks in (
        ("figures/*.png", _FIGURE_NAME, _is_our_png),
        ("figures/*.pdf", _FIGURE_NAME, _is_our_pdf),
        ("latex/*.tex", _TABLE_NAME, _TABLE.fullmatch),
    ):
        for path in folder.glob(pattern):
            with contextlib.suppress(OSError):
                if (
                    name.fullmatch(path.stem)
                    and path.is_file()
                    and has_our_marks(path.read_bytes())
                ):
                    yield path


def _is_our_png(content: bytes) -> bool:
    if b"Software\0Matplotlib" not in content:
        return False
    with Image.open(io.BytesIO(content)) as image:
        dpi, _ = image.info.get("dpi", (0, 0))
        return round(dpi) == _DPI and _is_our_width(image.width / _DPI)


def _is_our_pdf(content: bytes) -> bool:
    points = _PDF_WIDTH.search(content)
    if points is None or b"/Creator (Matplotlib" not in content:
        return False
    return b"/CIDFontType2" in content and _is_our_width(float(points[1]) / 72)


def _is_our_width(inches: float) -> bool:
    return any(abs(inches - width) < 0.01 for width in _FIGURE_WIDTHS)
