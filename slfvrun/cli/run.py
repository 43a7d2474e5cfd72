"""The `run` command."""

from slfvrun.cli.analyse import tabulate
from slfvrun.cli.experiments import Destination, Sources, load_studies
from slfvrun.cli.options import Settings, Workers
from slfvrun.cli.simulate import simulate_studies


def run(
    configs: Sources, out: Destination = None, workers: Workers = None, settings: Settings = None
) -> None:
    """Simulate, aggregate and report, in one go."""
    studies = load_studies(configs, settings, out)
    simulate_studies(studies, workers, share=None, task=None)

    from slfvrun.analysis.study import analyse
    from slfvrun.reporting.document import write_report

    for results in studies:
        study = analyse(results, progress=True)
        print()
        tabulate(study, results)
        print(f"Wrote {write_report(study, results, progress=True)}.")
