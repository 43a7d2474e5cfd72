"""Compare the forecasts of `--dry-run` with real runs, for every shipped config."""

from benchmarks.measure import show, stored_seconds
from slfvrun.config.experiment import load_experiment
from slfvrun.config.shipped import shipped_configs
from slfvrun.run.pilot import pilot_costs

LONGEST = 5.0  # seconds; a case whose replicate is forecast to take longer is left out


def main() -> None:
    for name, path in shipped_configs().items():
        ratios = []
        for case in load_experiment(path).cases:
            forecast = pilot_costs([case.simulation], progress=False)[case.simulation].seconds
            if forecast < LONGEST:
                ratios.append(stored_seconds(case, max(round(0.1 / forecast), 1)) / forecast)
        if ratios:
            show(f"time over its forecast, {name}", ratios, target="0.5 to 2")


if __name__ == "__main__":
    main()
