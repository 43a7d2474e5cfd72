"""Means and variances over replicates, with their draws."""

from dataclasses import dataclass

import numpy as np

from slfvrun.analysis.observations import Observations
from slfvrun.analysis.profiles import TYPE_STATISTICS, shape_of_law
from slfvrun.analysis.resampling import Curve, Resampler


@dataclass(frozen=True)
class Curves:
    by_name: dict[str, Curve]
    detach_time: np.ndarray  # draws; NaN unless every replicate detached
    event_height: float

    def __getitem__(self, name: str) -> Curve:
        return self.by_name[name]


def curves_of(seen: Observations, resampler: Resampler, event_height: float) -> Curves:
    # The order of a sum, and so its last digit, would depend on how the arrays were cut.
    values, curves = {name: np.ascontiguousarray(each) for name, each in seen.values.items()}, {}
    for name in ("tau", "sigma"):
        x = seen.x[: values[name].shape[1]]
        curves[f"{name}_mean"] = Curve(x, resampler.mean(values[name]))
        curves[f"{name}_var"] = Curve(
            x, resampler.variance(values[name], values.get(f"{name}_spread"))
        )
    sigma = curves["sigma_mean"]
    curves["lag"] = Curve(sigma.x, sigma.draws - curves["tau_mean"].draws[:, : len(sigma.x)])

    curves["position_mean"] = Curve(seen.t, resampler.mean(values["position"]))
    curves["width_mean"] = Curve(seen.t, resampler.mean(values["width"]))
    curves["width_squared"] = Curve(seen.t, resampler.mean(values["width"] ** 2))
    between = resampler.variance(values["position"])
    curves["height_var"] = Curve(seen.t, between + curves["width_squared"].draws)
    curves["mean_speed"] = Curve(seen.t, curves["position_mean"].draws / seen.t)

    if "heights" in values:
        curves["height_difference"] = Curve(seen.lags, resampler.mean(values["differences"]))
        shapes = [shape_of_law(each, resampler) for each in values["heights"].swapaxes(0, 1)]
        skewness, kurtosis = np.transpose(shapes, (1, 2, 0))
        curves["skewness"] = Curve(seen.profile_t, skewness)
        curves["kurtosis"] = Curve(seen.profile_t, kurtosis)
    for name in TYPE_STATISTICS:
        if name in values:
            curves[name] = Curve(seen.profile_t, resampler.mean(values[name]))
    return Curves(curves, resampler.mean(values["detach_time"])[:, 0], event_height)
