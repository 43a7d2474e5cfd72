"""The means and standard errors of the references' seeded samples, which are slow to draw.

A sample depends only on its seeds, its model and the code in this folder. So it is kept in
`tests/data/reference_samples/`, and is drawn and written again whenever any of those has changed.
"""

import hashlib
import json
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import stats

_FOLDER = Path(__file__).parent
_KEPT = _FOLDER.parent / "data" / "reference_samples"
_ROWS_DRAWN_AGAIN = 2  # which shows a change to the seeds, the statistics or the model's code


class Means(NamedTuple):
    """The mean of each statistic over a sample, and its standard error."""

    values: np.ndarray
    errors: np.ndarray


def means_of(rows):
    return Means(rows.mean(axis=0), stats.sem(rows))


def largest_z(first, second):
    errors = np.hypot(first.errors, second.errors)
    return np.max(np.abs(first.values - second.values) / (errors + 1e-12))


def kept_means(name, simulation, draw, count, folder=_KEPT):
    """Return `means_of(draw(count))`, where `draw` gives the first rows of a seeded sample."""
    code = b"".join(path.read_bytes() for path in sorted(_FOLDER.glob("*.py")))
    origin = {"code": hashlib.sha256(code).hexdigest(), "key": simulation.key, "count": count}
    first_rows, path = draw(_ROWS_DRAWN_AGAIN), folder / (re.sub(r"\W+", "_", name) + ".json")
    if path.exists():
        kept = json.loads(path.read_text())
        is_current = kept["origin"] == origin and np.shape(kept["first_rows"]) == first_rows.shape
        if is_current and np.allclose(kept["first_rows"], first_rows, rtol=1e-9, atol=1e-12):
            return Means(*np.array(kept["means"]))
    means = means_of(draw(count))
    kept = {"origin": origin, "first_rows": first_rows.tolist(), "means": np.array(means).tolist()}
    path.write_text(json.dumps(kept) + "\n")
    return means
