"""Estimates to figures, HTML and LaTeX."""

from slfvrun.reporting.environment import import_matplotlib

import_matplotlib()
