"""Compare the forecasts of `--dry-run` with real runs, for every shipped config."""

import time

from benchmarks.measure import show, stored_seconds
from slfvrun.config.case import Case
from slfvrun.config.experiment import load_experiment
from slfvrun.config.shipped import shipped_configs
from slfvrun.engine.choice import cost_of, engine_for

LONGEST = 1.0  # about how many seconds to spend on one case


def measured_seconds(case: Case) -> float:
    """Return the time of one stored replicate. For a long one, extrapolate from its start."""
    simulation = case.simulation
    forecast = cost_of(simulation).seconds
    run = engine_for(simulation).start_run(simulation, simulation.stream(1, 0))
    run.step()  # compiles
    if forecast < LONGEST:
        return stored_seconds(case, max(round(0.1 / forecast), 1))
    marks: list[tuple[float, float]] = []  # the time and the fraction done, at each step
    while not run.finished and (len(marks) < 4 or marks[-1][0] - marks[0][0] < LONGEST):
        marks.append((time.perf_counter(), run.fraction_done))
        run.step()
    # The first third is left out, as the pace has not settled.
    start_time, start_fraction = marks[len(marks) // 3]
    return (time.perf_counter() - start_time) / (run.fraction_done - start_fraction)


def main() -> None:
    for name, path in shipped_configs().items():
        cases = load_experiment(path).cases
        ratios = [measured_seconds(case) / cost_of(case.simulation).seconds for case in cases]
        show(f"time over its forecast, {name}", ratios, target="0.5 to 2")


if __name__ == "__main__":
    main()
