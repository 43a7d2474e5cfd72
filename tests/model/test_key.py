"""`Simulation.key` names stored replicates, so unlike simulations must not share one."""

import dataclasses
from fractions import Fraction

import pytest

from slfvrun.model.laws.densities import IndependentSides, PowerLaw
from slfvrun.model.laws.outlines import ELLIPSE, RECTANGLE, Outline
from slfvrun.model.part import Part
from slfvrun.model.process import Model
from slfvrun.model.rules import Centre, Contact
from slfvrun.model.starts.disc import Disc
from slfvrun.model.starts.half_plane import HalfPlane
from slfvrun.model.stops import AtBarrier, AtBulk
from tests.engine.habitats.landscapes import box, simulation_in
from tests.engine.models import MODELS
from tests.engine.voxels.models import MODELS as IN_SPACE

# No config sets these. They follow from the domain and from the numbers of lines.
DERIVED = {"probes.lines.first", "probes.lines.spacing"}
DERIVED_ON_A_LATTICE = {"front.lines.spacing"}
OF_ANOTHER_KIND = {
    Contact(): Centre(),
    Centre(): Contact(),
    AtBarrier(): AtBulk(),
    AtBulk(): AtBarrier(),
    HalfPlane(): Disc(),
}


def variations(value, path=""):
    """Each field's dotted name, with a copy of the whole in which only that field differs."""
    if isinstance(value, Outline):
        yield path, ELLIPSE if value == RECTANGLE else RECTANGLE
    elif isinstance(value, Part) and not dataclasses.fields(value):
        yield path, OF_ANOTHER_KIND[value]
    elif dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            if field.name == "space" and not isinstance(value, Model):
                continue  # the other parts only refer to the model's
            if field.name == "contents" or (field.name == "map" and not value.map):
                continue  # a map's digest stands for its contents
            for name, other in variations(getattr(value, field.name), f"{path}.{field.name}"):
                yield name.lstrip("."), with_field(value, field.name, other)
    elif isinstance(value, tuple):
        make = getattr(value, "_make", tuple)
        for index, item in enumerate(value):
            for name, other in variations(item, path):
                yield name, make([*value[:index], other, *value[index + 1 :]])
    elif isinstance(value, bool):
        yield path, not value
    elif isinstance(value, str):
        yield path, value + "0"
    else:
        yield path, value + 1 if isinstance(value, int | Fraction) else 7


def with_field(instance, name, value):
    """Past any check of the class, and with no cached property."""
    other = object.__new__(type(instance))
    vars(other).update(
        {each.name: getattr(instance, each.name) for each in dataclasses.fields(other)}
    )
    vars(other)[name] = value
    return other


@pytest.mark.parametrize(
    "name",
    ["lattice: ellipses", "lattice: uniform", "continuum: power law", "radial: several sizes"],
)
def test_every_field_reaches_the_key(name):
    simulation = MODELS[name]
    keys = [(path, other.key) for path, other in variations(simulation)]
    assert len(keys) > 20
    missed = {path for path, key in keys if key == simulation.key}
    assert missed <= DERIVED | (DERIVED_ON_A_LATTICE if simulation.model.space.step else set())


def test_every_field_of_a_habitat_a_site_and_an_allele_reaches_the_key():
    region = {"x": 3, "y": 0, "radius": 1}
    habitat = {"map": [[1]], "quality": {0: 1}, "patches": [region | {"quality": 0}]}
    record = {"arrival": {"spacing": 1}, "ancestry": {"sites": {"a": region | {"samples": 2}}}}
    alleles = {"a": {"founders": region | {"x": 0}}, "b": {"founders": {"x": [-2, 0], "y": [0, 1]}}}
    selection = {"alleles": alleles, "mutations": [{"from": "a", "to": "b", "probability": 0.1}]}
    simulation = simulation_in(habitat, domain=box(9, 9), record=record, **selection)
    keys = [(path, other.key) for path, other in variations(simulation)]
    assert {"model.habitat.map.knots", "observers.sites.name", "model.selection.mutations"} <= dict(
        keys
    ).keys()
    assert {path for path, key in keys if key == simulation.key} <= DERIVED


@pytest.mark.parametrize("name", ["centre: several boxes", "contact: from an interval"])
def test_every_field_reaches_the_key_in_other_dimensions(name):
    simulation = IN_SPACE[name]
    assert {
        path for path, other in variations(simulation) if other.key == simulation.key
    } <= DERIVED


@pytest.mark.parametrize("name", ["continuum: uniform", "continuum: power law"])
def test_a_density_of_ellipses_cannot_be_made(name):
    with pytest.raises(TypeError, match="outline"):
        dataclasses.replace(MODELS[name].model.law, outline=ELLIPSE)


def test_sides_with_unlike_exponents_are_refused():
    width, height = (PowerLaw(Fraction(1), Fraction(2), Fraction(power)) for power in (0, 2))
    with pytest.raises(ValueError, match="share an exponent"):
        IndependentSides(width, height)
