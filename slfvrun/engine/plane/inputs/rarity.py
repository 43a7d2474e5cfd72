"""The choice of the sizes of event that are too rare for the kernel to draw."""

from dataclasses import replace

import numpy as np

from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.model.process import Model
from slfvrun.model.size import crossing_time

# The mean number of rare events that may fall near the front in a run. The first makes it start
# again with a tracker, which takes about three times as long.
_MOST_NEAR_THE_FRONT = 0.03
_DEPTH_OF_THE_FRONT = 12  # in events
_LONGEST_FRONT = 20_000  # in events; the tracker of a longer one would need gigabytes


def with_rarest_apart(spec: KernelSpec, model: Model) -> KernelSpec:
    """Return a spec that leaves a box's rarest sizes to `rare_events.py`, if it has any."""
    classes = spec.classes.copy()
    if not (model.has_one_speed and model.space.volume and model.law.listed_sizes):
        return spec
    if spec.height * float(model.space.unit) > _LONGEST_FRONT * model.event_size[1]:
        return spec
    widths = 2 * classes["half_width"] * float(model.space.unit)
    depths = widths + _DEPTH_OF_THE_FRONT * model.event_size[0]
    swept = spec.rate * spec.height * depths / float(model.space.unit) * crossing_time(model)
    near, order = classes["probability"] * swept, np.argsort(classes["probability"])[:-1]
    rare = order[np.cumsum(near[order]) < _MOST_NEAR_THE_FRONT]
    probabilities = np.zeros(len(classes))
    probabilities[rare], classes["probability"][rare] = classes["probability"][rare], 0
    if not probabilities.any():
        return spec
    return replace(spec, classes=classes, rare_probabilities=probabilities)
