"""A cluster's name and limits, as far as scontrol will say."""

import contextlib
import functools
import math
import re
from dataclasses import dataclass

from slfvrun.errors import SlfvError
from slfvrun.slurm.scheduler.client import call_on
from slfvrun.slurm.scheduler.commands import SlurmError
from slfvrun.slurm.settings.options import Options, parse_time

_DEFAULT_MAX_ARRAY_SIZE = 1001


@dataclass(frozen=True)
class Cluster:
    """A cluster's limits, asked for when first needed.

    If scontrol fails, time and memory count as unlimited, and arrays get SLURM's default limit.
    A job's `partition` option may list several partitions, of which it needs only one.
    """

    name: str = ""  # empty for the local cluster
    reachable: bool = True  # if false, scontrol is not asked

    @functools.cached_property
    def _config(self) -> str:
        return self._show("config")

    @functools.cached_property
    def _partitions(self) -> list[dict[str, str]]:
        records = re.split(r"(?=\bPartitionName=)", self._show("partition"))[1:]
        return [dict(re.findall(r"(\w+)=(\S*)", record)) for record in records]

    def _show(self, subject: str) -> str:
        with contextlib.suppress(SlurmError):
            if self.reachable:
                return call_on(self.name, "scontrol", "show", subject)
        return ""

    def configured_name(self) -> str | None:
        """Return the name by which SLURM knows this cluster."""
        match = re.search(r"^ClusterName\s*=\s*(\S+)", self._config, re.M)
        return match[1] if match else None

    def max_array_size(self) -> int:
        """Return the most tasks that one array may have."""
        match = re.search(r"^MaxArraySize\s*=\s*(\d+)", self._config, re.M)
        size = int(match[1]) if match else _DEFAULT_MAX_ARRAY_SIZE
        size = min([size, *map(int, re.findall(r"max_array_tasks=(\d+)", self._config))])
        if not size:
            raise SlfvError(
                "this cluster has no job arrays; run `slfvrun simulate` in a single job"
            )
        return size

    def time_limits(self, options: Options) -> list[float]:
        """Return the time limit in seconds of each partition that a job with `options` may use."""
        texts = self._partition_values("MaxTime", options)
        return [parse_time(text) or math.inf for text in texts] or [math.inf]

    def memory_limit(self, options: Options) -> float:
        """Return the bytes that a job with `options` may ask for, in its largest partition."""
        sizes = self._partition_values("MaxMemPerNode", options)
        megabytes = [int(size) if re.fullmatch("[1-9][0-9]*", size) else math.inf for size in sizes]
        return max(megabytes, default=math.inf) * 2**20

    def _partition_values(self, field: str, options: Options) -> list[str]:
        """Return a field of each partition that `options` names, or of the default partition."""
        if names := options.get("partition"):
            chosen = [row for row in self._partitions if row["PartitionName"] in names.split(",")]
        else:
            chosen = [row for row in self._partitions if row.get("Default") == "YES"]
        return [row.get(field, "") for row in chosen]
