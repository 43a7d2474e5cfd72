"""What a cluster allows, as far as it will say."""

import functools
import math
import re
from dataclasses import dataclass

from slfvrun.config.sbatch import time_in_seconds
from slfvrun.errors import SlfvError
from slfvrun.slurm import client
from slfvrun.slurm.commands import SlurmError, call

_USUAL_MAX_ARRAY_SIZE = 1001


@dataclass(frozen=True)
class Limits:
    """Of one job."""

    seconds: float = math.inf
    memory: float = math.inf  # bytes


@dataclass(frozen=True)
class Cluster:
    """Asks SLURM once, and only when there is a need. Without an answer, nothing is limited."""

    name: str = ""  # empty for the one that we are on
    reachable: bool = True

    @functools.cached_property
    def _config(self) -> str:
        return self._show("config")

    @functools.cached_property
    def _partitions(self) -> list[dict[str, str]]:
        records = re.split(r"(?=\bPartitionName=)", self._show("partition"))[1:]
        return [dict(re.findall(r"(\w+)=(\S*)", record)) for record in records]

    def _show(self, what: str) -> str:
        if not self.reachable:
            return ""
        try:
            return call(["scontrol", *client.on_cluster(self.name), "show", what])
        except SlurmError:
            return ""

    def own_name(self) -> str | None:
        found = re.search(r"^ClusterName\s*=\s*(\S+)", self._config, re.M)
        return found[1] if found else None

    def max_array_size(self) -> int:
        """One more than the highest index allowed."""
        found = re.search(r"^MaxArraySize\s*=\s*(\d+)", self._config, re.M)
        size = int(found[1]) if found else _USUAL_MAX_ARRAY_SIZE
        size = min([size, *map(int, re.findall(r"max_array_tasks=(\d+)", self._config))])
        if not size:
            raise SlfvError("this cluster has no job arrays; run `slfvrun simulate` in a plain job")
        return size

    def limits(self, partitions: str | None, needed_seconds: float = 0) -> Limits:
        """Return the limits of some partitions, listed with commas, or of the default one.

        A job needs only one of them. The time is the shortest that allows `needed_seconds`, so
        that most of them can take the job, or else the longest. The memory is the largest.
        """
        if partitions:
            names = partitions.split(",")
            chosen = [each for each in self._partitions if each["PartitionName"] in names]
        else:
            chosen = [each for each in self._partitions if each.get("Default") == "YES"]
        times = [time_in_seconds(each.get("MaxTime", "")) or math.inf for each in chosen]
        sizes = [re.fullmatch("[1-9][0-9]*", each.get("MaxMemPerNode", "")) for each in chosen]
        enough = [time for time in times if time >= needed_seconds]
        return Limits(
            seconds=min(enough, default=max(times, default=math.inf)),
            memory=max((int(n[0]) * 2**20 if n else math.inf for n in sizes), default=math.inf),
        )
