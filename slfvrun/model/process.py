"""The process, which is six parts, with its scales and the two lower bounds on its speed.

*The paper* is Igelbrink and Louvet (arXiv:2507.22484).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from slfvrun.keys.resolved import Resolved
from slfvrun.keys.values import Section
from slfvrun.model.alleles import Selection
from slfvrun.model.habitats.habitat import Habitat
from slfvrun.model.laws.kinds import LAW_KEYS, build_law, read_law
from slfvrun.model.laws.law import ShapeLaw
from slfvrun.model.laws.outlines import Form
from slfvrun.model.rules import Rule, build_rule, read_rule
from slfvrun.model.spaces.box import Box
from slfvrun.model.spaces.catalogue import SPACE_KEYS, build_space, read_dimension, read_domain
from slfvrun.model.spaces.lattice import Lattice
from slfvrun.model.spaces.space import Space
from slfvrun.model.starts.catalogue import START_KEYS, build_start, read_start
from slfvrun.model.starts.start import Start

MODEL_KEYS = (*SPACE_KEYS, *START_KEYS, *Rule.keys, *Habitat.keys, *LAW_KEYS, *Selection.keys)
_LONGEST_QUIET_WAIT = 3  # in units of t₀, which is how long a point waits by contact


@dataclass(frozen=True)
class Model:
    """One process: where and how often events fall, with what shapes, and which of them fire."""

    space: Space
    start: Start
    habitat: Habitat
    law: ShapeLaw
    rule: Rule
    selection: Selection

    @classmethod
    def read(cls, config: Section) -> Resolved:
        """Return the resolved keys of a case's process."""
        dimension = read_dimension(config.node)
        unusual: Resolved = {} if dimension == 2 else {"dimension": dimension}
        place = read_start(config, dimension)
        start = build_start(place)
        place |= read_domain(config, start.front_shape, dimension)
        space = build_space(unusual | place, start.front_shape)
        start.check_fits(space, config)
        resolved = unusual | read_rule(config, space, start) | place
        resolved |= Habitat.read(config, space, start) | read_law(config, dimension)
        space.check_events(build_law(**resolved["shapes"]), config)
        return resolved | Selection.read(config, space, start, build_rule(resolved))

    @classmethod
    def build(cls, config: Resolved) -> Self:
        """Return the process of a resolved config."""
        start = build_start(config)
        space = build_space(config, start.front_shape)
        law = build_law(**config["shapes"])
        habitat = Habitat.build(config, space)
        return cls(space, start, habitat, law, build_rule(config), Selection.build(config))

    @property
    def dimension(self) -> int:
        """The dimension of space: 1, 2 or 3."""
        return self.space.dimension

    @property
    def box(self) -> Box:
        """The space as a `Box`, for code that runs only if it is one."""
        assert isinstance(self.space, Box)
        return self.space

    @property
    def lattice(self) -> Lattice:
        """The space as a `Lattice`, for code that runs only if it is one."""
        assert isinstance(self.space, Lattice)
        return self.space

    @property
    def intensity(self) -> Fraction:
        """The intensity C, in events per unit of time and of length, area or volume."""
        return self.habitat.intensity

    @property
    def usual_intensity(self) -> Fraction:
        """C, but times the first allele's fitness under hard selection. It sets all the scales."""
        return self.intensity * self.selection.usual_rate_factor

    @property
    def has_one_speed(self) -> bool:
        """Whether neither a habitat nor hard selection makes the front's speed vary."""
        return self.habitat.is_uniform and not self.selection.changes_growth

    @property
    def form(self) -> Form:
        """What the events' outline is in this model's dimension."""
        form = self.law.outline.form_in(self.dimension)
        assert form is not None
        return form

    @property
    def largest_sides(self) -> tuple[Fraction, ...]:
        """The greatest side of an event, along each axis of space."""
        return self.law.largest[: self.dimension]

    def volume_moment(self, width_power: int = 0, height_power: int = 0) -> float:
        """Return E[V w^width_power h^height_power], where V is the volume of an event's box."""
        has_height, has_depth = int(self.dimension > 1), int(self.dimension > 2)
        return self.law.moment(1 + width_power, has_height + height_power, has_depth)

    @property
    def event_size(self) -> tuple[float, float]:
        """The mean width and height of the events that cover a point. An interval has its width."""
        width = self.volume_moment(width_power=1) / self.volume_moment()
        height = self.volume_moment(height_power=1) / self.volume_moment()
        return width, height if self.dimension > 1 else width

    @property
    def cover_rate(self) -> float:
        """The rate at which events cover a given point, where the quality is 1."""
        return float(self.usual_intensity) * self.form.volume_fraction * self.volume_moment()

    @property
    def growth_rate(self) -> float:
        """The rate 1 / t₀ that sets the front's pace: `cover_rate`, scaled for the centre rule."""
        return self.cover_rate * self.rule.contact_scale**self.dimension

    @property
    def initial_wait(self) -> float:
        """The mean wait for an event to be centred in the start, if the rule needs one."""
        rate = float(self.usual_intensity) * self.start.volume(self.dimension)
        return self.rule.initial_wait(rate)

    @property
    def prompt_radius(self) -> float:
        """The radius of a start for which `initial_wait` is no longer than t₀, if it is longer."""
        waits = max(self.initial_wait * self.growth_rate, 1)
        return float(self.start.radius) * waits ** (1 / self.dimension)

    def warnings(self) -> Iterator[str]:
        """Yield a warning for each way in which the model would give misleading estimates."""
        yield from self.space.warnings(self.law)
        yield from self.habitat.warnings()
        yield from self.selection.warnings()
        if self.initial_wait * self.growth_rate > _LONGEST_QUIET_WAIT:
            yield (
                f"no event is centred in so small a start until about t = {self.initial_wait:.3g}, "
                "and that random wait adds to every variance and skewness; "
                f"raise {self.start.radius_key.path} to about {self.prompt_radius:.2g}"
            )

    @property
    def speed_scale(self) -> float:
        """A speed of the order of the front's. It is γ_determ, wherever that bound is known."""
        mean_width = self.law.moment(width_power=1)
        return self.growth_rate * self.form.mean_advance * mean_width * self.rule.contact_scale

    @property
    def has_lower_bounds(self) -> bool:
        """Whether the paper's lower bounds on the speed apply."""
        return self.has_one_speed and self.rule.keeps_bounds(self.law, self.dimension)

    @property
    def gamma_determ(self) -> float:
        """The paper's deterministic lower bound on the speed, from mean sizes; NaN if unknown."""
        return self.speed_scale if self.has_lower_bounds else math.nan

    @property
    def gamma_lb_sto(self) -> float:
        """The paper's stochastic lower bound, which is one row's speed alone; NaN if unknown."""
        if not self.has_lower_bounds:
            return math.nan
        scale = float(self.usual_intensity) * self.form.volume_fraction * self.form.mean_advance
        slowing = self.rule.contact_scale ** (self.dimension + 1)
        return scale * self.volume_moment(width_power=1) * slowing
