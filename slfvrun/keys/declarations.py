"""What the rest of the reader needs to know of a key, apart from how its value is read."""

from collections.abc import Iterable
from typing import NamedTuple


class Key(NamedTuple):
    """One key of a case."""

    path: str  # such as "domain.height"; a list's items share its path, and * is a user's name
    least_dimension: int = 1  # in fewer dimensions it is refused
    replaces: tuple[str, ...] = ()  # the keys beside it that an override of it removes
    acts_in_one_dimension: bool = True  # if not, one dimension accepts it and ignores it

    @property
    def name(self) -> str:
        """The last word of the path."""
        return self.path.rpartition(".")[2]


def names_under(section: str, keys: Iterable[Key]) -> tuple[str, ...]:
    """Return the names of the keys that lie directly in a section, or at the top if it is ""."""
    return tuple(dict.fromkeys(key.name for key in keys if key.path.rpartition(".")[0] == section))
