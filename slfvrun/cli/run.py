"""The `run` command."""

from slfvrun.cli.analyse import write_and_print_tables
from slfvrun.cli.experiments import OutOption, SourcesArgument, load_studies
from slfvrun.cli.options import OverridesOption, WorkersOption
from slfvrun.cli.simulate import simulate_studies


def run(
    configs: SourcesArgument,
    out: OutOption = None,
    workers: WorkersOption = None,
    overrides: OverridesOption = None,
) -> None:
    """Simulate, aggregate and report, in one go.

    Examples:
        slfvrun run quick
        slfvrun run setting1 setting2 --out paper --set replicates=20
    """
    studies = load_studies(configs, overrides, out)
    simulate_studies(studies, workers, share=None, task=None)

    from slfvrun.analysis.study import analyse_study
    from slfvrun.reporting.document import write_report

    for results in studies:
        study = analyse_study(results, progress=True)
        print()
        write_and_print_tables(study, results)
        print(f"Wrote {write_report(study, results, progress=True)}.")
