"""The report: figures, an HTML page and LaTeX tables of a study's estimates."""

import slfvrun.plotting  # noqa: F401 (it must be the first to import matplotlib)
