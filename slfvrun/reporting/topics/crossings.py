"""The figures of crossings, of which there are none: geodesics.py draws them with their fits."""

from slfvrun.reporting.figures import CaseFigure

FIGURES: list[CaseFigure] = []
