import re
from pathlib import Path

import slfvrun.slurm

PACKAGE = Path(slfvrun.slurm.__file__).parent
FOLDERS = ["settings", "scheduler", "records", "tracking", "submitting", "in_task"]


def test_each_folder_imports_only_those_before_it():
    for path in PACKAGE.glob("*/*.py"):
        imported = set(re.findall(r"from slfvrun\.slurm\.(\w+)", path.read_text()))
        assert imported <= set(FOLDERS[: FOLDERS.index(path.parent.name) + 1]), path
