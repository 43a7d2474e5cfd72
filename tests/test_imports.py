import ast
from pathlib import Path

import slfvrun

PACKAGE = Path(slfvrun.__file__).parent
PARTS = [
    *("version", "errors", "text", "paths", "machine", "lock", "source", "keys", "model", "engine"),
    *(
        "config",
        "store",
        "results",
        "run",
        "slurm",
        "analysis",
        "plotting",
        "pictures",
        "reporting",
        "api",
        "__init__",
        "cli",
        "__main__",
    ),
]
ONLY_USER = {"numba": "engine", "llvmlite": "engine", "h5py": "store"}


def imports():
    """Each part, with the dotted name of everything that it imports."""
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from ((part, each.name.split(".")) for each in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((part, [*node.module.split("."), each.name]) for each in node.names)


def test_imports_run_one_way():
    pairs = {(part, name[1]) for part, name in imports() if name[0] == "slfvrun"}
    assert ("cli", "run") in pairs
    assert not {(part, used) for part, used in pairs if PARTS.index(used) > PARTS.index(part)}


def test_numba_and_hdf5_each_have_one_user():
    users = {(name[0], part) for part, name in imports() if name[0] in ONLY_USER}
    assert users == set(ONLY_USER.items())


def test_the_store_knows_no_config():
    used = {name[1] for part, name in imports() if part == "store" and name[0] == "slfvrun"}
    assert "errors" in used
    assert not used & {"keys", "model", "engine", "config"}
