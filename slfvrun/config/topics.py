"""The one list of the analysis's topics, in the order in which they run and are tabulated.

A *topic* is a group of related estimates, with a module of its name in analysis/topics/ and another
in reporting/topics/. Each line gives a topic's keys under `analysis.windows`, which set the ranges
over which its curves are fitted. The list is here so that checking a config imports no topic.
"""

TOPIC_WINDOWS: dict[str, tuple[str, ...]] = {
    "hitting_times": ("speed", "var_tau", "var_sigma", "lag"),
    "width": ("beta1", "beta2"),
    "crossings": (),
    "speed": ("growth",),
    "saturation": ("saturation", "domain_height"),
    "growth": ("hitting",),
    "continuum": ("domain_step",),
    "roughness": ("roughness",),
    "heights": ("heights",),
    "limit_shape": ("limit_shape", "curvature"),
    "geodesics": ("wandering", "crossing"),
    "radial": (),
    "amplitudes": ("differences",),
    "covariance": (),
    "predictions": (),
    "types": ("types",),
    "colonies": (),
    "ancestry": ("lineages", "wander", "pairs"),
    "sites": (),
    "alleles": (),
    "arrival": (),
    "stalls": (),
}

WINDOWS = tuple(window for windows in TOPIC_WINDOWS.values() for window in windows)
