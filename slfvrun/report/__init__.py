"""Estimates to figures, HTML and LaTeX."""
