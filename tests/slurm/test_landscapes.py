"""A case with a map and sampling sites runs on a cluster as it does at home."""

from pathlib import Path

import numpy as np
import yaml

from tests.cli.in_process import aggregated
from tests.results.test_maps import CONFIG, GENETIC, MAP
from tests.slurm.stand_in import run
from tests.support import tables_in


def test_the_tasks_need_neither_the_map_nor_the_config(slurm):
    np.save("land.npy", MAP)
    config = CONFIG | {"record": CONFIG["record"] | GENETIC, "sweep": None}
    Path("land.yaml").write_text(yaml.safe_dump(config))
    run("submit", "land.yaml", "--tasks", "2")
    run("simulate", "land.yaml", "--out", "local")
    Path("land.yaml").unlink()
    np.save("land.npy", MAP[::-1])
    slurm.drain()
    assert tables_in(Path("results")) == aggregated(Path("local"))
    for name in ("arrival.csv", "sites.csv"):
        assert Path("results", name).read_text() == Path("local", name).read_text()
