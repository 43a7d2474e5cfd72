"""A *sampling site*: a named region from whose occupied part some points are sampled."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from slfvrun.keys import limits
from slfvrun.keys.resolved import Resolved, as_literal, count_of, exact
from slfvrun.keys.values import Section, check_label, non_negative, whole_number
from slfvrun.model.process import Model
from slfvrun.model.regions import REGION_KEYS, Region
from slfvrun.model.stops import Stop

SITE_KEYS = (*REGION_KEYS, "samples", "time")


@dataclass(frozen=True)
class SamplingSite:
    """Where, when and how many points are sampled."""

    name: str
    region: Region
    samples: int
    exact_time: Fraction | None  # None stands for the end of the run

    @classmethod
    def build(cls, name: str, keys: Resolved) -> Self:
        """Return the site that has this name and these resolved keys."""
        keys = dict(keys)
        samples, time = count_of(keys.pop("samples")), keys.pop("time", None)
        return cls(name, Region.build(keys), samples, None if time is None else exact(time))

    @property
    def identity(self) -> tuple[object, ...]:
        """The values that tell it from any other site."""
        return ascii(self.name), *self.region.identity, self.samples, self.exact_time

    @property
    def time(self) -> float:
        """When it is sampled, which is infinite if that is the end of the run."""
        return math.inf if self.exact_time is None else float(self.exact_time)

    def distance_from_start(self, model: Model) -> float:
        """Return how far its centre is beyond the edge of the start."""
        x, y = self.region.middle_in(model.space)
        return (x if model.space.bounds else math.hypot(x, y)) - float(model.start.radius)


def read_sites(section: Section, model: Model, stop: Stop, other_samples: int) -> Resolved:
    """Return the resolved keys of each site, by name. One that is null is left out."""
    sites, total = {}, other_samples
    for name, site in section.entries.items():
        if site.value is None:
            continue
        check_label(name, replace(site, key=section.node.key), "a site's name")
        model.space.require_continuous_plane(site)
        sites[name] = _read_site(Section(site, SITE_KEYS), model, stop)
        total += sites[name]["samples"]
        if total > limits.ANCESTRY_SAMPLES:
            raise site.error(
                f"it brings the samples to {total:,}, past the limit of "
                f"{limits.ANCESTRY_SAMPLES:,} in all; take fewer"
            )
        if len(sites) > limits.SAMPLING_SITES:
            raise site.error(f"it is past the limit of {limits.SAMPLING_SITES} sites; take fewer")
    return sites


def _read_site(section: Section, model: Model, stop: Stop) -> Resolved:
    resolved = Region.read(section)
    region = Region.build(resolved)
    region.check_meets_domain(model.space, section.node)
    left, _, bottom, top = region.sides_in(model.space)
    if model.space.bounds and left < 0 and math.isinf(top - bottom - left):
        raise section.node.error(
            f"{'its region' if resolved else 'it has no region, and so'} holds an infinite "
            "occupied area of the half-plane x ≤ 0; "
            "begin its x at 0, as `x: [0, null]` does, or bound both x and y"
        )
    samples = section.require("samples", example=20)
    resolved["samples"] = whole_number(samples, 1, limits.ANCESTRY_SAMPLES)
    if node := section.get("time"):
        resolved["time"] = non_negative(node)
        if float(resolved["time"]) > stop.time:
            raise node.error(
                f"{as_literal(resolved['time'])} is after the stop, at {stop.time:.12g}; "
                "sample sooner, or raise stop.time"
            )
    return resolved
