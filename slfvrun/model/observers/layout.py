"""What the front and the probes ask of the layout of their lines, which depends on the space."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import ClassVar

from slfvrun.errors import for_caller
from slfvrun.keys.resolved import Resolved, as_literal
from slfvrun.keys.tree import Node
from slfvrun.keys.values import Section, positive
from slfvrun.model.lines import ONE_LINE, Lines
from slfvrun.model.process import Model


class LineLayout(ABC):
    """The reader and the builder of the `record` keys that place the lines."""

    how_to_add_lines: ClassVar[str]

    def __init__(self, model: Model) -> None:
        self.model = model

    @abstractmethod
    def read_front(self, record: Section, samples: int) -> Resolved:
        """Return the keys of the front's lines. Their default count suits `samples`."""

    @abstractmethod
    def read_probes(self, record: Section) -> Resolved:
        """Return the keys of the probes and their lines."""

    @abstractmethod
    def front_lines(self, record: Resolved) -> Lines:
        """Return the lines that give the front's mean, its width and its detachment."""

    @abstractmethod
    def probe_lines(self, record: Resolved) -> Lines:
        """Return the lines along which τ and σ are recorded."""

    def layers(self, record: Resolved) -> Lines:
        """Return the z of each layer of the front's lines."""
        return ONE_LINE

    def profile_stride(self, record: Resolved) -> int:
        """Return how many of the front's lines there are for each that a profile keeps."""
        return 1

    def _read_probe_spacing(self, record: Section, widest_default: float) -> Fraction:
        """Return the probes' spacing. The default is a power of ten, to give round distances."""
        if node := record.get("probe_spacing"):
            return positive(node)
        widest = min(widest_default, float(self.model.space.length) / 10)
        return Fraction(10) ** math.floor(math.log10(widest) + 1e-9)


def check_spacing(spacing: Node | None, size: Fraction) -> None:
    """Refuse a spacing that is greater than the size that it is to divide."""
    if spacing and positive(spacing) > size:
        raise spacing.error(f"must be at most the size of the domain, {as_literal(size)}")


def null_text() -> str:
    """Return how the user writes an empty value, for a message."""
    return for_caller(command="null", python="null (None in Python)")
