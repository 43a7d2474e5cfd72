"""What one `submit` leaves on disk: its frozen plan, its scripts, its job ids and its logs."""

import datetime
import json
import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from slfvrun.errors import SlfvError
from slfvrun.store.atomic import publish


@dataclass(frozen=True)
class Submission:
    path: Path

    @classmethod
    def new(cls, parent: Path) -> Self:
        return cls(parent / f"{datetime.datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(4)}")

    @classmethod
    def all_in(cls, parent: Path) -> list[Self]:
        """Oldest first."""
        return [cls(plan.parent) for plan in sorted(parent.glob("*/plan.json"))]

    @property
    def logs(self) -> Path:
        return self.path / "logs"

    def job_name(self, part: str) -> str:
        """Jobs are found by name, which, unlike an id, is known before sbatch answers."""
        return f"slfvrun-{self.path.name.rpartition('-')[2]}-{part}"

    def script(self, part: str) -> Path:
        return self.path / f"{part}.sh"

    def log(self, part: str, task: int | str | None = None) -> Path:
        return self.logs / (f"{part}.log" if task is None else f"{part}-{task}.log")

    def write_plan(self, plan: dict[str, Any]) -> None:
        self.logs.mkdir(parents=True)  # without it, jobs die and leave no trace
        publish(self.path / "plan.json", json.dumps(plan))

    def read_plan(self) -> dict[str, Any]:
        try:
            return dict(json.loads((self.path / "plan.json").read_bytes()))
        except ValueError:
            raise SlfvError(f"the plan in {self.path} is damaged; delete that folder") from None

    def note(self, part: str, job: str) -> None:
        publish(self.path / f"{part}.id", f"{job}\n")

    def was_queued(self, part: str) -> bool:
        return (self.path / f"{part}.id").exists()

    def note_cancelled(self, part: str, tasks: list[int]) -> None:
        publish(self.path / f"{part}.cancelled", json.dumps([*self.cancelled(part), *tasks]))

    def cancelled(self, part: str) -> list[int]:
        path = self.path / f"{part}.cancelled"
        return list(json.loads(path.read_bytes())) if path.exists() else []
