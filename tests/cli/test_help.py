"""Every command's help ends with examples that are real calls of it."""

import re
import shlex

import pytest
import typer

from slfvrun.cli.main import app
from tests.cli.in_process import invoke

COMMANDS = {
    name: command
    for name, command in typer.main.get_command(app).commands.items()
    if not command.hidden
}


@pytest.mark.parametrize("name", COMMANDS)
def test_help_ends_with_examples_that_parse(name):
    before, _, last_paragraph = invoke(name, "--help").rpartition("\n\n")
    heading, *examples = last_paragraph.splitlines()
    assert heading in ("Example:", "Examples:")
    assert 1 <= len(examples) <= 3
    assert "Options:" in before
    assert "Example" not in before
    for example in examples:
        assert example.startswith(f"  slfvrun {name}")
        assert f"  {example}\n" in COMMANDS[name].callback.__doc__  # so it was not wrapped
        arguments = shlex.split(example, comments=True)[2:]
        COMMANDS[name].make_context(name, arguments)  # parses them, and runs nothing


@pytest.mark.parametrize("name", COMMANDS)
def test_help_shows_no_python_type_and_no_braces(name):
    text = invoke(name, "--help")
    assert not re.search(r"<[a-zA-Z]|[{}]|\bNone\b", text)
    assert "-h, --help" in text


def test_an_argument_has_one_name_in_the_usage_and_in_its_description():
    text = invoke("run", "--help")
    assert text.splitlines()[0].endswith(" run [OPTIONS] CONFIG...")
    assert "Arguments:\n  CONFIG  A YAML file" in text


def test_the_list_of_commands_has_a_whole_sentence_for_each_and_no_example():
    listing = invoke("--help").partition("Commands:\n")[2].partition("\n\n")[0]
    summaries = dict(re.findall(r"^  (\w+) +(.*)", listing, re.MULTILINE))
    assert list(summaries) == list(COMMANDS)
    assert not [text for text in summaries.values() if text.endswith("...") or "Example" in text]
