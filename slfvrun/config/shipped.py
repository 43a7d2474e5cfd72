"""The configs that come with the package."""

import os
from pathlib import Path

from slfvrun.config.misspelling import closest, suggestion
from slfvrun.errors import InputError, SlfvError, for_caller
from slfvrun.paths import output_fault


def shipped_configs() -> dict[str, Path]:
    package = Path(__file__).parent.parent
    in_wheel = package / "configs"
    folder = in_wheel if in_wheel.is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def config_named(path: Path) -> Path:
    """The file itself, or else that with .yaml added, or else the shipped config of that name."""
    if os.path.lexists(path) and not os.path.isdir(path):  # noqa: PTH112 (it never raises)
        return path
    edited = Path(f"{path}.yaml")  # as `init` writes it
    if path.name and os.path.lexists(edited):
        return edited
    configs = shipped_configs()
    if str(path) in configs:
        return configs[str(path)]
    if not os.path.lexists(path):
        close = closest(str(path).removesuffix(".yaml"), configs)
        remedy = for_caller(
            command="run `slfvrun init` to list the shipped configs",
            python=f"name a shipped config: {', '.join(configs)}",
        )
        if close:
            remedy = f"give the shipped config as `{'` or `'.join(close)}`"
        raise InputError(f"{path}: no such file; check the path, or {remedy}")
    return path


def summary(path: Path) -> str:
    """A config's opening comment line."""
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def write_out(name: str, folder: Path) -> Path:
    configs = shipped_configs()
    name = name.lower().removesuffix(".yaml")
    if name not in configs:
        raise InputError(f"there is no shipped config {name!r}; {suggestion(name, configs)}")
    target = folder / configs[name].name
    if fault := output_fault(target):
        raise InputError(fault)
    content = configs[name].read_bytes()
    if target.exists() and target.read_bytes() != content:
        raise InputError(f"{target} exists and differs; move it away first")
    try:
        target.write_bytes(content)
    except OSError as error:
        raise SlfvError(
            f"cannot write {target}: {error.strerror}; cd to a folder where you can write"
        ) from None
    return target
