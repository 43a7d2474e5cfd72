"""What a cluster allows, as far as it will say."""

import functools
import math
import re
from dataclasses import dataclass

from slfvrun.config.sbatch import time_in_seconds
from slfvrun.errors import SlfvError
from slfvrun.run.slurm import client
from slfvrun.run.slurm.commands import SlurmError, call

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

    def limits(self, partitions: str | None) -> Limits:
        """The tightest of some partitions, listed with commas, or those of the default one."""
        if partitions:
            names = partitions.split(",")
            chosen = [each for each in self._partitions if each["PartitionName"] in names]
        else:
            chosen = [each for each in self._partitions if each.get("Default") == "YES"]
        times = [time_in_seconds(each.get("MaxTime", "")) for each in chosen]
        sizes = [each.get("MaxMemPerNode", "") for each in chosen]
        return Limits(
            seconds=min(filter(None, times), default=math.inf),
            memory=min(
                (int(size) * 2**20 for size in sizes if re.fullmatch(r"[1-9][0-9]*", size)),
                default=math.inf,
            ),
        )
