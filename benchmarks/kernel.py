"""One core: stored replicates against the plain scheme, and against each other."""

from collections import defaultdict

from benchmarks import baseline
from benchmarks.floor import effective_events, fill_seconds
from benchmarks.measure import case_of, ratios, seconds, show, stored_seconds
from slfvrun.engine.lattice import tuned
from slfvrun.model.simulation import Simulation

ROUNDS = 9
DISCS = {"kind": "ellipses", "sizes": [{"width": 0.2, "height": 0.2}]}
TALL = {"domain.height": 657.6, "theta": 36_000, "record.front_rows": [901, 131_520]}


def unstored(simulation: Simulation, count: int) -> None:
    for index in range(count):
        tuned.simulate(simulation, simulation.stream(1, index))


def main() -> None:
    squares, tall = case_of("setting1"), case_of("setting1", 0, TALL)
    others = {
        "n = 7": (case_of("setting2", 5), "≤ 1.3"),
        "Mixture 1": (case_of("setting3"), "≤ 1.3"),
        "discs": (case_of("setting1", 0, {"shapes": DISCS}), "≤ 2"),
    }
    simulation = squares.simulation
    events, tall_count = effective_events(simulation), len(effective_events(tall.simulation))
    stored_seconds(squares, 1)
    times = defaultdict(list)
    for _ in range(ROUNDS):
        times["baseline"].append(baseline.estimate_seconds())
        times["squares"].append(stored_seconds(squares, 30))
        for name, (case, _) in others.items():
            times[name].append(stored_seconds(case, 30))
        times["tall"].append(stored_seconds(tall, 3) * len(events) / tall_count)
        times["engine"].append(seconds(lambda: unstored(simulation, 30)) / 30)
        times["floor"].append(fill_seconds(simulation, events))

    ours = times["squares"]
    show("plain scheme, a Setting 1 replicate", times["baseline"], "s")
    show("stored Setting 1 replicate", [1e3 * each for each in ours], "ms")
    show("  speed-up over the plain scheme", ratios(times["baseline"], ours), target="≥ 700")
    show("  share spent in the engine", ratios(times["engine"], ours), "")
    show(f"  over only filling its {len(events):,} effective events", ratios(ours, times["floor"]))
    for name, (_, target) in others.items():
        show(f"{name} over Setting 1", ratios(times[name], ours), target=target)
    show("time per effective event at 10 × the height", ratios(times["tall"], ours), target="≤ 1.5")


if __name__ == "__main__":
    main()
