"""The text of an sbatch script: writing it, and reading back what it asked for."""

import contextlib
import re
import shlex
import sys
from dataclasses import dataclass

from slfvrun.slurm.settings.options import Options
from slfvrun.slurm.settings.section import SlurmSettings

# SLURM sends SIGUSR1 as a warning shortly before a task's time limit. A script exports this
# variable if the warning comes before Python has started.
WARNED_VARIABLE = "SLFVRUN_WARNED"


@dataclass(frozen=True)
class Script:
    """A script that is yet to be written."""

    options: Options  # the user's and ours; a flag has the value None, and False omits an option
    settings: SlurmSettings
    arguments: list[str]  # those of the slfvrun command that it runs

    @property
    def text(self) -> str:
        """The content of the script's file."""
        lines = ["#!/bin/bash" + (" -l" if self.settings.setup else "")]  # -l defines `module`
        for name, value in self.options.items():
            if value is not False:
                lines.append(_directive(name, value))
        lines.append("")
        if self.settings.setup:
            lines.append(f"trap 'export {WARNED_VARIABLE}=1' USR1  # SLURM warns only once")
            lines += ["set -e", *self.settings.setup]
        lines.append("trap '' USR1  # a warning must not kill Python as it starts")
        # exec lets signals reach Python, and its full path works under --export=NONE.
        lines.append(f"exec {shlex.join([sys.executable, '-P', '-m', 'slfvrun', *self.arguments])}")
        return "\n".join(lines) + "\n"


def _directive(name: str, value: str | None) -> str:
    if value is None:
        return f"#SBATCH --{name}"
    if not re.fullmatch(r"[\w%@:,./+=-]+", value):
        value = '"' + re.sub(r'(["\\])', r"\\\1", value) + '"'
    return f"#SBATCH --{name}={value}"


def parse_options(text: str) -> dict[str, str]:
    """Return the options in a script's #SBATCH lines. A flag's value is empty."""
    options = {}
    for quoted in re.findall(r"^#SBATCH --(.*)", text, re.M):
        with contextlib.suppress(ValueError):  # the line is damaged
            name, _, value = "".join(shlex.split(quoted)).partition("=")
            options[name] = value
    return options


def lacks_setting(text: str, name: str, value: str | None) -> bool:
    """Return whether a script certainly does not give `value` to the setting `name`.

    `name` is an option of sbatch, or "setup" for the user's shell lines. A `value` of None means
    that the setting is left out. For a script that is cut short, the answer is always False.
    """
    if "\nexec " not in text:
        return False
    if name == "setup":
        return not value or f"\n{value}\n" not in text
    return parse_options(text).get(name) != value
