"""The one list of the analysis's topics, in the order in which they run and are tabulated.

Each line names a module in analysis/topics/ and one in reporting/topics/, and gives the topic's
keys under `analysis.windows`. It lies here so that a config is checked without loading them.
"""

TOPIC_WINDOWS: dict[str, tuple[str, ...]] = {
    "hitting_times": ("speed", "var_tau", "var_sigma", "lag"),
    "width": ("beta1", "beta2"),
    "saturation": ("saturation", "domain_height"),
    "growth": ("growth", "hitting"),
    "continuum": ("domain_step",),
    "heights": ("roughness", "heights"),
    "limit_shape": ("limit_shape", "curvature"),
    "geodesics": ("wandering", "crossing"),
    "radial": (),
    "amplitudes": ("differences",),
    "covariance": (),
    "predictions": (),
    "types": ("types",),
    "ancestry": ("lineages", "wander", "pairs"),
}

WINDOWS = tuple(window for windows in TOPIC_WINDOWS.values() for window in windows)
