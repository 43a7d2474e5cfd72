"""What the studies share."""

from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

import slfvrun
from slfvrun.plotting.style import figure_bytes


def discs(diameter: float) -> dict[str, Any]:
    """Return discs at the intensity that keeps their speed the same, whatever their size."""
    size = {"width": diameter, "height": diameter}
    return {"intensity": diameter**-3, "shapes": {"kind": "ellipses", "sizes": [size]}}


def simulated(out: Path, name: str, config: dict[str, Any], profiles: str = "none") -> Path:
    experiment = slfvrun.load_config(config, {"seed": 1, "record.profiles": profiles}, name=name)
    return slfvrun.simulate(experiment, out)


def write_findings(out: Path, name: str, tables: dict[str, pd.DataFrame], figure: Figure) -> None:
    for table_name, table in tables.items():
        table.to_csv(out / f"{table_name}.csv", index=False)
        print(f"\n{table.to_string(index=False)}")
    (out / f"{name}.png").write_bytes(figure_bytes(figure, "png"))
