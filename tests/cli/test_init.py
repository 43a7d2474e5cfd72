"""The `init` command."""

import re
from pathlib import Path

import pytest

from slfvrun.config.shipped import shipped_configs
from slfvrun.errors import InputError
from tests.cli.in_process import invoke


def test_every_shipped_config_is_listed_once_with_the_first_run_on_top():
    listing = invoke("init")
    names = re.findall(r"^  (\w+)  +\S.*\.$", listing, re.MULTILINE)
    assert sorted(names) == sorted(shipped_configs()), "see CONFIG_GROUPS in config/shipped.py"
    assert listing.startswith("A first run:\n  quick ")
    assert listing.endswith("slfvrun init NAME\n")
    assert max(map(len, listing.splitlines())) <= 100


def test_a_config_is_copied_but_an_edited_copy_is_left_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    copy = Path("quick.yaml")
    invoke("init", "quick")
    assert copy.read_bytes() == shipped_configs()["quick"].read_bytes()
    copy.write_text("edited")
    with pytest.raises(InputError, match="exists and differs"):
        invoke("init", "quick")
    assert copy.read_text() == "edited"
