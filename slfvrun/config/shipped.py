"""The configs that come with the package."""

from pathlib import Path

from slfvrun.config.values import suggestion
from slfvrun.errors import InputError, SlfvError


def shipped_configs() -> dict[str, Path]:
    package = Path(__file__).parent.parent
    in_wheel = package / "configs"
    folder = in_wheel if in_wheel.is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def summary(path: Path) -> str:
    """A config's opening comment line."""
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def write_out(name: str, folder: Path) -> Path:
    configs = shipped_configs()
    name = name.lower().removesuffix(".yaml")
    if name not in configs:
        raise InputError(f"there is no shipped config {name!r}; {suggestion(name, configs)}")
    target = folder / configs[name].name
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
