"""The guide to habitats runs as written, and so does their study, at a small size."""

import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
import yaml

from studies import landscapes
from tests.support import code_blocks

pytestmark = pytest.mark.verify


def test_the_guide_leads_from_a_raster_to_isochrones_and_back(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (config,), names = code_blocks("habitats", "yaml"), {}
    first, last = code_blocks("habitats", "python")
    Path("island.yaml").write_text(config.replace("replicates: 50", "replicates: 4"))
    exec(first, names)
    printed = [
        subprocess.check_output([Path(sys.executable).with_name(command), *words], text=True)
        for command, *words in map(shlex.split, "".join(code_blocks("habitats", "sh")).splitlines())
    ]
    exec(last, names)
    origin = yaml.safe_load(config)["habitat"]["origin"]
    assert yaml.safe_load(printed[1]) == pytest.approx(origin, abs=2)
    assert Path("results/figures/isochrones.png").exists()

    places = np.array(origin) + np.array([(0, 0), (15_000, 10_000), (60_000, 0), (-60_000, 0)])
    with rasterio.open("arrival.tif") as times, rasterio.open("island.tif") as heights:
        (start, lowland, islet, sea), metres = (
            np.ravel(list(raster.sample(places))) for raster in (times, heights)
        )
    assert (metres > 0).tolist() == [True, True, True, False]
    assert start == 0
    assert lowland == pytest.approx(16, rel=0.5)  # at 1 km a year
    assert np.isnan([islet, sea]).all()


def test_the_least_time_goes_round_a_lake():
    lake, grid = {"x": 10, "y": 0, "radius": 5, "quality": 0}, np.arange(-2, 22.0, 2)
    times = landscapes.least_times([lake], grid, grid - 10)[6]
    assert np.isnan(times[6])
    assert times[-1] == pytest.approx(10 + 5 * np.pi / 6 + np.sqrt(75), rel=0.005)


def test_the_study_runs(tmp_path):
    late = landscapes.delays(tmp_path, 1.068, [4, 1], replicates=5)
    angle = landscapes.refraction(tmp_path, 1, 60, replicates=10)
    founders = landscapes.diversity(tmp_path, [0, 40], replicates=5)
    assert late.delay[0] > late.delay[1] > 0
    assert angle.angle == pytest.approx(angle.snell, abs=10)
    assert len(founders) == 8
    assert len(landscapes.figure_of(late, pd.DataFrame([angle]), founders).axes) == 3
