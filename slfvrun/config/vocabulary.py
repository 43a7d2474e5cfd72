"""The keys and keywords of a stored config, each with the format version that introduced it.

A *term* is a dotted key, or `key=keyword`. The items of a list share the list's key.

An experiment's manifest (experiment.json) carries the highest version among the terms that its
cases use. So an older release declines exactly the results that it cannot read. For that to hold,
a stored config must leave a new key out while the key has its default value.
"""

import re
from collections.abc import Iterator
from typing import Any

# A released version is closed, so new terms go under the next number. The last released is 1.
_TERMS_BY_VERSION = {
    1: """
        replicates theta intensity
        start start=half_plane start=point start.disc
        domain domain.width domain.height domain.margin domain.step domain.radius
        domain.boundary domain.boundary=open domain.boundary=periodic
        shapes shapes.kind shapes.kind=square shapes.kind=rare_extreme shapes.kind=mixture
        shapes.kind=rectangles shapes.kind=ellipses shapes.kind=uniform shapes.kind=power_law
        shapes.a shapes.n shapes.weights shapes.width shapes.height shapes.aspect shapes.exponent
        shapes.sizes shapes.sizes.width shapes.sizes.height shapes.sizes.weight
        stop stop=barrier stop=bulk stop.time
        record record.front_interval record.front_rows record.front_span
        record.front_times record.front_times.first record.front_times.per_decade
        record.profiles record.profiles=all record.profiles=none record.profiles.per_decade
        record.profile_spacing record.probe_rows record.probe_spacing record.rays
        record.types record.ancestry record.ancestry.samples
        analysis analysis.front_interval analysis.resamples
        analysis.probes analysis.probes.first analysis.probes.spacing
        analysis.windows analysis.windows.speed analysis.windows.var_tau analysis.windows.var_sigma
        analysis.windows.lag analysis.windows.beta1 analysis.windows.beta2
        analysis.windows.saturation analysis.windows.domain_height analysis.windows.growth
        analysis.windows.hitting analysis.windows.domain_step analysis.windows.roughness
        analysis.windows.heights analysis.windows.limit_shape analysis.windows.curvature
        analysis.windows.wandering analysis.windows.crossing analysis.windows.differences
        analysis.windows.types analysis.windows.lineages analysis.windows.wander
        analysis.windows.pairs
    """,
    2: """
        rule rule=contact rule=centre rule=center
        dimension domain.depth shapes.sizes.depth record.profile_spacing_z
    """,
}

VERSION_BY_TERM = {
    term: version for version, terms in _TERMS_BY_VERSION.items() for term in terms.split()
}
_KEYS_WITH_KEYWORDS = {term.partition("=")[0] for term in VERSION_BY_TERM if "=" in term}
_NAME = re.compile(r"[A-Za-z0-9_-]+")  # no release would write any other key or keyword


def version_needed(config: dict[str, Any]) -> int:
    """Return the lowest manifest version that can hold a case's config."""
    return max(VERSION_BY_TERM[term] for term in terms_in(config))


def unknown_terms(config: Any) -> list[str]:
    """Return the terms of a stored config that only a later release could know."""
    return [term for term in terms_in(config) if term not in VERSION_BY_TERM]


def terms_in(value: Any, key: str = "") -> Iterator[str]:
    """Yield the terms in a config, or in its part under `key`. Outer keys come first."""
    if isinstance(value, dict):
        for name, child in value.items():
            if _NAME.fullmatch(name):
                dotted_key = f"{key}.{name}".lstrip(".")
                yield dotted_key
                yield from terms_in(child, dotted_key)
    elif isinstance(value, list):
        for item in value:
            yield from terms_in(item, key)
    elif key in _KEYS_WITH_KEYWORDS and isinstance(value, str) and _NAME.fullmatch(value):
        yield f"{key}={value}"
