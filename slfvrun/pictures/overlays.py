"""What is drawn over a frame's pixels: the start's edge, lineages and sampling sites."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle, Polygon, Rectangle

from slfvrun.model.genealogy import ROOT, Pedigree
from slfvrun.model.lines import rays
from slfvrun.model.observers.sites import SamplingSite
from slfvrun.model.process import Model
from slfvrun.plotting.style import RED
from slfvrun.text import short_names

_NAME_LENGTH = 24  # characters


def draw_start(axes: Axes, model: Model) -> None:
    """Draw the edge of the set that is occupied at time 0, unless that set is a point."""
    if model.space.front_shape == "flat":
        axes.axvline(0, color="black", linewidth=0.8)
    elif model.start.radius and model.dimension > 1:
        lines = rays(720)
        edge = np.column_stack(model.space.points_on(lines, model.start.ends_on(lines)))
        axes.add_patch(Polygon(edge, fill=False, linewidth=0.8))


def draw_lineages(axes: Axes, model: Model, pedigree: Pedigree) -> None:
    """Draw a line from each node of a genealogy to its parent.

    Black dots mark the samples, and white dots their ancestors in the start.
    """
    children = np.flatnonzero(pedigree.parent != ROOT)
    places = np.column_stack([pedigree.x, pedigree.y])
    segments = np.stack([places[children], places[pedigree.parent[children]]], axis=1)
    if period := model.space.period:  # a step that wraps around in y is drawn at both edges
        jumps = period * np.round((segments[:, 1] - segments[:, 0]) / period) * [0, 1]
        segments[:, 1] -= jumps
        segments = np.concatenate([segments, (segments + jumps[:, None])[jumps[:, 1] != 0]])
    axes.add_collection(
        LineCollection(list(segments), colors="black", linewidths=0.6, capstyle="round")
    )
    is_sample = ~np.isin(np.arange(len(places)), pedigree.parent)
    axes.plot(*places[is_sample].T, "o", color="black", markersize=1.8)
    founders = places[pedigree.parent == ROOT]
    axes.plot(*founders.T, "o", color="white", markeredgecolor="black", markersize=3.5)


def draw_sites(
    axes: Axes, model: Model, sites: Sequence[SamplingSite], time: float, view: Sequence[float]
) -> None:
    """Outline and name some sites, within a view's left, right, bottom and top.

    A site whose time is yet to come is dashed.
    """
    names_at = defaultdict(list)  # sites that differ only in their times share a label
    labels = short_names([site.name for site in sites], _NAME_LENGTH)
    limits = np.reshape(view, (2, 2))
    padded = limits + np.diff(limits) * [-1, 1]
    for site, label in zip(sites, labels, strict=True):
        is_to_come = site.exact_time is not None and site.time > time
        style: Any = {"fill": False, "color": RED, "ls": "--" if is_to_come else "-", "zorder": 3}
        wraps = model.space.periodic and None not in site.region.y
        for shift in model.space.period * np.array([0, -1, 1] if wraps else [0]):
            sides = np.reshape(site.region.sides, (2, 2)) + np.array([[0], [shift]])
            if site.region.is_disc:
                axes.add_patch(Circle(sides.mean(axis=1), np.ptp(sides[0]) / 2, **style))
            else:
                sides = sides.clip(padded[:, :1], padded[:, 1:])
                axes.add_patch(Rectangle(sides[:, 0], *np.ptp(sides, axis=1), **style))
        shown = np.reshape(site.region.sides, (2, 2)).clip(limits[:, :1], limits[:, 1:])
        if np.ptp(shown, axis=1).all():
            if site.exact_time is not None:
                label += f", t = {site.time:.4g}"
            names_at[shown[0].mean(), shown[1, 1]].append(label)
    for (x, y), names in names_at.items():
        is_at_top = y > limits[1] @ [0.1, 0.9]
        axes.annotate(
            "\n".join(names),
            (x, y),
            (0, -4 if is_at_top else 4),
            textcoords="offset points",
            ha="center",
            va="top" if is_at_top else "bottom",
            fontsize=7,
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1},
            annotation_clip=False,
        )
