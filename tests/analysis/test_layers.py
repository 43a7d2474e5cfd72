"""The folders of the analysis import one way."""

import re
from pathlib import Path

import slfvrun.analysis

ROOT = Path(slfvrun.analysis.__file__).parent
ORDER = [
    *("stats", "theory", "fronts"),
    *("declarations", "result", "families", "tabulation", "context", "topic"),
    *("topics", "across", "case", "study", "output", "refining"),
]


def test_each_part_imports_only_earlier_ones():
    pairs = {
        (path.relative_to(ROOT).parts[0].removesuffix(".py"), used)
        for path in ROOT.rglob("*.py")
        for used in re.findall(r"from slfvrun\.analysis(?:\.| import )(\w+)", path.read_text())
    }
    assert ("output", "study") in pairs
    assert not {(part, used) for part, used in pairs if ORDER.index(used) > ORDER.index(part)}
