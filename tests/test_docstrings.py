"""The docstrings of the public API are its manual, so they must be complete and true."""

import ast
import doctest
import inspect
import pydoc
import re
from pathlib import Path

import pytest

import slfvrun

EXPORTS = {name: getattr(slfvrun, name) for name in slfvrun.__all__ if name != "__version__"}
FUNCTIONS = {name: value for name, value in EXPORTS.items() if inspect.isfunction(value)}
CLASSES = {name: value for name, value in EXPORTS.items() if inspect.isclass(value)}
MEMBERS = {
    f"{class_name}.{name}": member
    for class_name, public_class in CLASSES.items()
    for name, member in inspect.getmembers(public_class)
    if not name.startswith("_") and (inspect.isroutine(member) or isinstance(member, property))
}
DOCSTRINGS = {
    name: inspect.getdoc(value) or ""
    for name, value in ({"slfvrun": slfvrun} | EXPORTS | MEMBERS).items()
}


def sections(docstring):
    """Return the text under each heading of a NumPy-style docstring."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-+\n", docstring, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


@pytest.mark.parametrize("name", [name for name, text in DOCSTRINGS.items() if ">>>" in text])
def test_the_examples_print_what_they_claim(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(
        DOCSTRINGS[name], globs={"slfvrun": slfvrun}, name=name, filename=None, lineno=0
    )
    runner = doctest.DocTestRunner(
        verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )
    failures = []
    runner.run(examples, out=failures.append)
    assert not failures, "".join(failures)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_arguments_its_result_and_its_use(name):
    text = sections(DOCSTRINGS[name])
    documented = re.findall(r"^(\w+) : .+\n    \S", text["Parameters"], re.MULTILINE)
    assert documented == list(inspect.signature(FUNCTIONS[name]).parameters)
    assert text["Returns"].strip()
    assert "InputError" in text["Raises"]
    assert f"slfvrun.{name}(" in text["Examples"]


def test_help_sees_through_the_decorators():
    shown = pydoc.render_doc(slfvrun.simulate, renderer=pydoc.plaintext)
    assert re.search(r"simulate\(\s*experiment: ", shown)
    assert "workers : int" in shown


def test_type_checkers_see_every_export():
    """They read the imports in the source, and know nothing of what `__getattr__` returns."""
    source = ast.parse(Path(slfvrun.__file__).read_text(encoding="utf-8"))
    imported = {node.name for node in ast.walk(source) if isinstance(node, ast.alias)}
    assert set(slfvrun.__all__) <= imported
