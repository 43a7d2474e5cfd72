"""The list of the starts, and the key `start`, which chooses one."""

from slfvrun.keys.declarations import Key
from slfvrun.keys.resolved import Resolved
from slfvrun.keys.values import Section, keyword
from slfvrun.model.part import listed
from slfvrun.model.starts.start import Start

STARTS: tuple[type[Start], ...] = listed(
    "starts",
    "half_plane:HalfPlane",
    "disc:Point",
    "disc:Disc",
)

_DEFAULT = "half_plane"
_BY_KEY = {kind.name: kind for kind in STARTS if kind.keys}
_BY_KEYWORD = {kind.name: kind for kind in STARTS if not kind.keys}
START_KEYS = (
    Key("start"),
    *(
        key._replace(replaces=tuple(_BY_KEY.keys() - {name}))
        for name, kind in _BY_KEY.items()
        for key in kind.keys
    ),
)


def read_start(config: Section, dimension: int) -> Resolved:
    """Return a case's resolved `start`, which is left out if it is the default."""
    node = config.get("start")
    if node is None:
        return {}
    if isinstance(node.value, dict):
        section = Section(node, _BY_KEY)
        name, *others = [name for name in _BY_KEY if section.get(name)] or ["disc"]
        for other in others:
            section.refuse_both(name, other)
        kind, node = _BY_KEY[name], section.require(name, example=5)
    else:
        # No word matches a spelling such as "{disc: R}", which only an error offers.
        kind = _BY_KEYWORD[keyword(node, [kind.spelling for kind in STARTS])]
    if dimension not in kind.dimensions:
        raise node.error(f"this start is not offered with `dimension: {dimension}`; choose another")
    value = kind.read(node)
    return {} if value == _DEFAULT else {"start": value}


def build_start(config: Resolved) -> Start:
    """Return the start of a resolved config."""
    value = config.get("start", _DEFAULT)
    if isinstance(value, str):
        return _BY_KEYWORD[value].build(value)
    (name,) = value
    return _BY_KEY[name].build(value)
