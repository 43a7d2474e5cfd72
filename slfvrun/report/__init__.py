"""Estimates to figures, HTML and LaTeX."""

from slfvrun.report.environment import import_matplotlib

import_matplotlib()
