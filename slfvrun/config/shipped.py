"""The configs that come with the package: finding, listing and copying them."""

import os
from pathlib import Path

from slfvrun.errors import InputError, SlfvError, for_caller
from slfvrun.keys.misspelling import closest_choices, suggestion
from slfvrun.paths import output_fault

# Every shipped config, under the heading and in the order in which `slfvrun init` lists it.
CONFIG_GROUPS = {
    "A first run": ("quick",),
    "The paper of Igelbrink and Louvet": (
        "setting1",
        "setting2",
        "setting3",
        "margin07",
        "two_point",
    ),
    "Other shapes of event": ("discs", "continuous"),
    "Speeds in the continuum": ("continuum", "continuum_squares"),
    "Genetics": ("transect", "sectors", "colony", "sectors_long", "sectors_discs"),
    "Habitats": ("valley",),
    "Selection": ("surfing",),
    "KPZ scaling in the continuum": ("kpz_squares", "kpz_discs", "kpz_rare", "kpz_large"),
    "KPZ scaling on lattices": ("kpz_long", "kpz_saturation", "kpz_step", "kpz_cluster"),
    "Other dimensions, and the centre rule": ("cubes", "family_dimensions", "family_rules"),
}


def shipped_configs() -> dict[str, Path]:
    """Return the path of each shipped config, by name, in alphabetical order."""
    package = Path(__file__).parent.parent
    in_wheel = package / "configs"
    folder = in_wheel if in_wheel.is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_config(path: Path) -> Path:
    """Return the config file that a user means by a path.

    It is the path itself, or else the path with .yaml added, or else the shipped config of that
    name. Failing those, a folder is returned as it is, since it may hold results.
    """
    if os.path.lexists(path) and not os.path.isdir(path):  # noqa: PTH112 (it never raises)
        return path
    with_suffix = Path(f"{path}.yaml")  # as `init` writes it
    if path.name and os.path.lexists(with_suffix):
        return with_suffix
    configs = shipped_configs()
    if str(path) in configs:
        return configs[str(path)]
    if not os.path.lexists(path):
        similar_names = closest_choices(str(path).removesuffix(".yaml"), configs)
        remedy = for_caller(
            command="run `slfvrun init` to list the shipped configs",
            python=f"name a shipped config: {', '.join(configs)}",
        )
        if similar_names:
            remedy = f"give the shipped config as `{'` or `'.join(similar_names)}`"
        raise InputError(f"{path}: no such file; check the path, or {remedy}")
    return path


def config_summary(path: Path) -> str:
    """Return the comment on the first line of a shipped config, which says what it is for."""
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def copy_shipped_config(name: str, folder: Path) -> Path:
    """Copy a shipped config into a folder and return its new path. Never overwrite edits."""
    configs = shipped_configs()
    name = name.lower().removesuffix(".yaml")
    if name not in configs:
        raise InputError(f"there is no shipped config {name!r}; {suggestion(name, configs)}")
    target = folder / configs[name].name
    if fault := output_fault(target):
        raise InputError(fault)
    content = configs[name].read_bytes()
    if target.exists() and target.read_bytes() != content:
        raise InputError(f"{target} exists and differs from the shipped config; move it away first")
    try:
        target.write_bytes(content)
    except OSError as error:
        raise SlfvError(
            f"cannot write {target}: {error.strerror}; cd to a folder where you can write"
        ) from None
    return target
