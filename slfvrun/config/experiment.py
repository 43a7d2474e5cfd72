"""A config file to an experiment: its seed, its cases and its SLURM settings."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from pathlib import Path

from slfvrun.config.case import CASE_KEYS, WHOLE_FILE_KEYS, Case, read_case
from slfvrun.config.cases import expand, is_one_line
from slfvrun.config.corrections import read_or_suggest
from slfvrun.config.decode import read_text
from slfvrun.config.misspelling import suggestion
from slfvrun.config.overrides import (
    Overrides,
    as_assignments,
    canonical,
    look_up,
    merge,
    read_overrides,
)
from slfvrun.config.shipped import config_named
from slfvrun.config.slurm import Site, laid_over, read_slurm
from slfvrun.config.tree import Node, from_stored, parse
from slfvrun.config.values import Section, whole
from slfvrun.errors import InputError, for_caller


@dataclass(frozen=True)
class Experiment:
    name: str
    seed: int | None  # None until one is drawn
    cases: tuple[Case, ...]
    source: tuple[str, ...] = field(default=(), repr=False)  # the arguments that load it
    slurm: Node | None = field(default=None, repr=False)  # to be laid over a site file
    site: Site | None = field(default=None, repr=False)  # of its folder's last `submit`

    def case(self, name: str | None) -> Case:
        """The case of that name, or the first."""
        for case in self.cases:
            if name in (None, case.name):
                return case
        names = [case.name for case in self.cases]
        raise InputError(f"{self.name} has no case {name!r}; {suggestion(str(name), names)}")


def load_experiment(path: Path, overrides: Overrides = (), name: str | None = None) -> Experiment:
    path = config_named(path)
    root = parse(read_text(path), str(path))
    if root.value is None:
        start = for_caller(
            command="`slfvrun init quick` writes", python='load_config("quick") gives'
        )
        raise root.error(f"the file is empty; {start} a config to start from")
    if not is_plain_name(name or path.stem):
        remedy = for_caller(command="give the file a plain name", python="give a plain `name`")
        raise root.error(f"an experiment is named after its file; {remedy}")
    experiment = read_experiment(name or path.stem, root, overrides)
    return replace(experiment, source=(str(path.absolute()), *_as_flags(overrides)))


def is_plain_name(name: str) -> bool:
    """Whether an experiment's folder can have it."""
    return bool(name.strip(". ")) and "/" not in name and is_one_line(name)


def check_name(name: object) -> None:
    if not (isinstance(name, str) and is_plain_name(name)):
        raise InputError(f'name must be text that suits a folder, such as "discs", not {name!r}')


def _as_flags(overrides: Overrides) -> list[str]:
    return [word for each in as_assignments(overrides) for word in ("--set", each)]


def _as_overrides(flags: Sequence[str]) -> list[str]:
    return [word for word in flags if word != "--set"]


def load_source(source: Sequence[str]) -> Experiment:
    """Load the config that an experiment's `source` names, as that file is today."""
    config, *flags = source
    return load_experiment(Path(config), _as_overrides(flags))


def read_experiment(name: str, root: Node, overrides: Overrides = ()) -> Experiment:
    root = canonical(root)
    Section(root, None)
    case_overrides = []
    for key, override in read_overrides(overrides):
        if key.partition(".")[0] in WHOLE_FILE_KEYS:
            root = _overridden(root, override)
        else:
            case_overrides.append(override)
    assert isinstance(root.value, dict)
    # Keys that start with x- or _ only hold anchors.
    entries = {key: node for key, node in root.value.items() if not key.startswith(("x_", "_"))}
    config = Section(replace(root, value=entries), (*CASE_KEYS, *WHOLE_FILE_KEYS))
    read_slurm(config.get("slurm"))
    given_seed = config.get("seed")
    seed = whole(given_seed, 0) if given_seed else None
    base = replace(root, value={key: entries[key] for key in entries if key in CASE_KEYS})
    cases = tuple(expand(name, config, base, case_overrides))
    return Experiment(name, seed, cases, slurm=config.get("slurm"))


def _overridden(root: Node, override: Node) -> Node:
    slurm = look_up(override, "slurm")
    if slurm is None:
        return merge(root, override)
    entries = root.value if isinstance(root.value, dict) else {}
    slurm = laid_over(entries.get("slurm"), slurm) or slurm
    return replace(root, value={**entries, "slurm": slurm})


def slurm_section(source: Sequence[str], with_config: bool = True) -> Node | None:
    """The `slurm` section that an experiment's `source` gives today, or only its flags."""
    config, *flags = source
    root = canonical(parse(read_text(Path(config)) if with_config else "{}", config))
    if not isinstance(root.value, dict):
        raise root.error("this is no longer a config")
    for _, override in read_overrides(_as_overrides(flags)):
        root = _overridden(root, override)
    section = look_up(root, "slurm")
    read_slurm(section)
    return section


def amended(stored: Experiment, overrides: Overrides) -> Experiment:
    """A stored experiment, with changes that leave its model alone."""
    for key, layer in read_overrides(overrides):
        section = key.partition(".")[0]
        if section == "slurm":
            stored = replace(stored, slurm=laid_over(stored.slurm, look_up(layer, "slurm")))
        elif section in ("replicates", "analysis"):
            stored = replace(stored, cases=tuple(_changed(case, [layer]) for case in stored.cases))
        else:
            raise layer.error(
                "with a results folder, only replicates, analysis.* and slurm.* can change; "
                "give a config for the others"
            )
    read_slurm(stored.slurm)
    if not stored.source:
        return stored
    return replace(stored, source=(*stored.source, *_as_flags(overrides)))


def reanalysed(case: Case, overrides: Overrides) -> Case:
    """A stored case with some of its `analysis` keys changed."""
    layers = read_overrides(overrides)
    for key, layer in layers:
        if key.partition(".")[0] != "analysis":
            raise layer.error("only analysis.* keys can change here; others need `simulate`")
    return _changed(case, [layer for _, layer in layers]) if layers else case


def _changed(case: Case, layers: list[Node]) -> Case:
    node = reduce(merge, layers, from_stored(case.config, case.name))
    return read_or_suggest(partial(read_case, case.name, swept=case.swept), node)
