import ast
import functools
import graphlib
from collections import defaultdict
from pathlib import Path

import pytest

import slfvrun

PACKAGE = Path(slfvrun.__file__).parent
LAYERS = [
    *("version", "errors", "text", "paths", "machine", "lock", "source", "keys", "model", "engine"),
    *("config", "store", "results", "run", "slurm", "analysis", "plotting", "pictures"),
    *("reporting", "api", "__init__", "cli", "__main__"),
]
PUBLIC_IN_NUMBA = {"int8", "int32", "int64", "uint16", "uint32", "uint64", "float32", "float64"}


@functools.cache
def imports():
    """Each module, with all that it imports anywhere, as dotted names split into tuples."""
    pairs = []
    for path in PACKAGE.rglob("*.py"):
        module = path.relative_to(PACKAGE.parent).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                source = node.module.split(".") if isinstance(node, ast.ImportFrom) else []
                pairs += [(module, (*source, *each.name.split("."))) for each in node.names]
    return pairs


def circle_among(pairs):
    """Return some files or folders of one folder that import each other in a circle, if any do."""
    uses = defaultdict(set)
    for module, used in pairs:
        for depth in range(1, min(len(module), len(used))):
            if module[:depth] == used[:depth] and module[depth] != used[depth]:
                uses[".".join(module[: depth + 1])].add(".".join(used[: depth + 1]))
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        return set(error.args[1])
    return None


def test_the_layers_import_only_those_before_them():
    pairs = {(module[1], used[1]) for module, used in imports() if used[0] == "slfvrun"}
    assert ("cli", "run") in pairs
    assert not {(layer, used) for layer, used in pairs if LAYERS.index(used) > LAYERS.index(layer)}


def test_nothing_imports_in_a_circle_at_any_depth():
    assert circle_among(imports()) is None


def test_a_circle_among_folders_is_seen():
    plane = ("slfvrun", "engine", "plane")
    planted = (*plane, "inputs", "spec"), (*plane, "shapes", "rectangles")
    assert circle_among([*imports(), planted])


@pytest.mark.parametrize(
    ("library", "folder"),
    [("h5py", ("store",)), ("llvmlite", ("engine", "compile")), ("numba", ("engine",))],
)
def test_a_library_has_one_user(library, folder):
    users = {module[1 : len(folder) + 1] for module, used in imports() if used[0] == library}
    assert users == {folder}


def test_only_one_folder_touches_the_insides_of_numba():
    outside = {
        used[1:] for module, used in imports() if used[0] == "numba" and module[2] != "compile"
    }
    assert outside <= {(name,) for name in PUBLIC_IN_NUMBA}


def test_the_store_knows_no_config():
    used = {name[1] for module, name in imports() if module[1] == "store" and name[0] == "slfvrun"}
    assert "errors" in used
    assert not used & {"keys", "model", "engine", "config"}
