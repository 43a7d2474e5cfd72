"""An experiment, and how one is read from a config or changed by overrides."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from pathlib import Path

from slfvrun.config.analysis import read_analysis
from slfvrun.config.case import Case, case_from_json, read_replicates
from slfvrun.config.case_keys import CASE_KEYS, WHOLE_FILE_KEYS, tracing_misplaced_keys
from slfvrun.config.cases import expand_cases
from slfvrun.config.corrections import read_or_suggest
from slfvrun.config.overrides import Overrides, as_assignments, merge, read_overrides, top_key
from slfvrun.config.parser import parse_file
from slfvrun.config.shipped import find_config
from slfvrun.errors import InputError, for_caller
from slfvrun.keys.misspelling import suggestion
from slfvrun.keys.resolved import as_literal
from slfvrun.keys.tree import Node, from_python, is_one_line, normalise_keys
from slfvrun.keys.values import Section, whole_number
from slfvrun.model.habitats.map_files import reading_each_file_once


@dataclass(frozen=True)
class Experiment:
    """A config that has been read and checked, as ``load_config`` returns it.

    It is frozen, but ``dataclasses.replace`` can change its name, its seed or its choice of cases.
    Any attribute or method that is not listed here is private.

    Attributes
    ----------
    name : str
        The name of the experiment's folder within a results folder.
    seed : int or None
        The seed of all its replicates. If it is ``None``, ``simulate`` draws one and stores it
        with the results, or uses the one that is stored already.
    cases : tuple of Case
        The cases in the config's order: one for each entry under ``cases`` and each point of
        the ``sweep``.

    Examples
    --------
    >>> experiment = slfvrun.load_config("quick", {"seed": 7})
    >>> experiment.name, experiment.seed
    ('quick', 7)
    """

    name: str
    seed: int | None
    cases: tuple[Case, ...]
    # The arguments that load it again: the config's path, and then `--set KEY=VALUE` flags.
    source: tuple[str, ...] = field(default=(), repr=False)
    # The `slurm` section and the overrides of it, which only slfvrun.slurm reads and checks.
    slurm: Node | None = field(default=None, repr=False)
    slurm_overrides: tuple[Node, ...] = field(default=(), repr=False)

    def case(self, name: str | None) -> Case:
        """Return the case of that name, or the first case if the name is None."""
        for case in self.cases:
            if name in (None, case.name):
                return case
        names = [case.name for case in self.cases]
        raise InputError(f"{self.name} has no case {name!r}; {suggestion(str(name), names)}")


def load_experiment(path: Path, overrides: Overrides = (), name: str | None = None) -> Experiment:
    """Read the experiment in a file or a shipped config. By default it is named after the file."""
    path = find_config(path)
    root = parse_file(path)
    if root.value is None:
        how = for_caller(command="`slfvrun init quick` writes", python='load_config("quick") gives')
        raise root.error(f"the file is empty; {how} a config to start from")
    if not _suits_a_folder(name or path.stem):
        remedy = for_caller(command="give the file a plain name", python="give a plain `name`")
        raise root.error(f"an experiment is named after its file; {remedy}")
    experiment = read_experiment(name or path.stem, root, overrides)
    return replace(experiment, source=(str(path.absolute()), *_as_flags(overrides)))


@tracing_misplaced_keys()
@reading_each_file_once()
def read_experiment(name: str, root: Node, overrides: Overrides = ()) -> Experiment:
    """Read the experiment in a parsed config. Its `slurm` section is kept, but not checked."""
    root = normalise_keys(root)
    Section(root, keys=None)  # which refuses anything but a mapping
    case_overrides = []
    slurm_overrides = []
    for override in read_overrides(overrides):
        if top_key(override) == "slurm":
            slurm_overrides.append(override)
        elif top_key(override) in WHOLE_FILE_KEYS:
            root = merge(root, override)
        else:
            case_overrides.append(override)
    # Keys that start with x- or _ only hold YAML anchors. `normalise_keys` has made x- into x_.
    entries = {key: node for key, node in root.entries.items() if not key.startswith(("x_", "_"))}
    config = Section(replace(root, value=entries), (*CASE_KEYS, *WHOLE_FILE_KEYS))
    seed = config.optional("seed", partial(whole_number, least=0), default=None)
    cases = tuple(expand_cases(name, config, case_overrides))
    slurm = config.get("slurm")
    return Experiment(name, seed, cases, slurm=slurm, slurm_overrides=tuple(slurm_overrides))


def check_name(name: object) -> None:
    """Refuse a name for an experiment that its folder could not have."""
    if not (isinstance(name, str) and _suits_a_folder(name)):
        raise InputError(f'name must be text that suits a folder, such as "discs", not {name!r}')


def _suits_a_folder(name: str) -> bool:
    return bool(name.strip(". ")) and "/" not in name and is_one_line(name)


def _as_flags(overrides: Overrides) -> list[str]:
    return [word for assignment in as_assignments(overrides) for word in ("--set", assignment)]


def split_source(source: Sequence[str]) -> tuple[Path, list[str]]:
    """Return the config's path and the overrides in an experiment's `source`."""
    config, *flags = source
    return Path(config), [word for word in flags if word != "--set"]


def override_stored(stored: Experiment, overrides: Overrides) -> Experiment:
    """Return a stored experiment with overrides applied, refusing any that change its model."""
    cases = stored.cases
    slurm_overrides = stored.slurm_overrides
    for override in read_overrides(overrides):
        if top_key(override) == "slurm":
            slurm_overrides += (override,)
        elif top_key(override) in ("replicates", "analysis"):
            cases = tuple(_override_case(case, top_key(override), [override]) for case in cases)
        else:
            raise override.error(
                "with a results folder, only replicates, analysis.* and slurm.* can change; "
                "give a config for the others"
            )
    source = (*stored.source, *_as_flags(overrides)) if stored.source else ()
    return replace(stored, cases=cases, source=source, slurm_overrides=slurm_overrides)


def override_analysis(case: Case, overrides: Overrides) -> Case:
    """Return a stored case with some of its `analysis` keys overridden."""
    trees = read_overrides(overrides)
    for override in trees:
        if top_key(override) != "analysis":
            raise override.error("only analysis.* keys can change here; others need `simulate`")
    return _override_case(case, "analysis", trees) if trees else case


def _override_case(case: Case, key: str, overrides: list[Node]) -> Case:
    """Return a case with its `replicates` or its `analysis` overridden. Only that key is read."""

    def read(tree: Node) -> object:
        config = Section(tree, [key])
        if key == "replicates":
            return read_replicates(config)
        return read_analysis(config, case.simulation)

    stored = case.to_json()
    tree = reduce(merge, overrides, from_python({key: stored["config"][key]}, case.name))
    stored["config"][key] = as_literal(read_or_suggest(read, tree))
    return case_from_json(stored)
