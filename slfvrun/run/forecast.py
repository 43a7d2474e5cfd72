"""The text of `simulate --dry-run`: the cases, their resolved parameters and their cost."""

from collections.abc import Sequence

from slfvrun.engine.choice import engine_for
from slfvrun.run.local import worker_count
from slfvrun.run.pilot import Cost, pilot_costs
from slfvrun.run.workloads import Workload, cpu_seconds, replicate_count, without_stored
from slfvrun.text import count_text, duration_text, size_text, table_text

_HEADINGS = ("experiment", "case", "replicates", "to run", "CPU time", "memory", "disk")


def forecast(workloads: Sequence[Workload], workers: int | None) -> str:
    """Describe the workloads' cases, and what their missing replicates would cost."""
    workloads = without_stored(workloads, dry_run=True)
    if not workloads:
        return "Nothing to run."
    costs = pilot_costs(workload.case.simulation for workload in workloads)
    rows = [_table_row(workload, costs[workload.case.simulation]) for workload in workloads]
    table = table_text([_HEADINGS, *rows], text_columns=2)
    seconds = cpu_seconds(workloads, costs)
    disk = sum(costs[each.case.simulation].disk * len(each.indices) for each in workloads)
    memory = max(cost.memory for cost in costs.values())
    workers = worker_count(workloads, workers, memory)
    total = (
        f"{count_text(replicate_count(workloads), 'replicate')} to run: "
        f"about {duration_text(seconds)} of CPU time, "
        f"so {duration_text(seconds / workers)} on {count_text(workers, 'worker')}; "
        f"{size_text(memory)} of memory each, and "
        f"{size_text(disk)} of disk."
    )
    return "\n\n".join([*map(_describe_case, workloads), table, total])


def _table_row(workload: Workload, cost: Cost) -> list[object]:
    case = workload.case
    count = len(workload.indices)
    time = duration_text(cost.seconds * count)
    memory = size_text(cost.memory)
    disk = size_text(cost.disk * count)
    return [workload.experiment_name, case.name, case.replicates, count, time, memory, disk]


def _describe_case(workload: Workload) -> str:
    """Return a workload's resolved config as YAML, with its rates and speed bounds as comments."""
    simulation = workload.case.simulation
    model = simulation.model
    rates = f"C = {float(model.intensity):.6g}"
    if model.habitat.theta:
        rates = f"θ = {float(model.habitat.theta):.6g}, {rates}"
    bounds = f"γ_determ = {model.gamma_determ:.5g}, γ_lb,sto = {model.gamma_lb_sto:.5g}"
    if not model.has_lower_bounds:
        bounds = "no lower bound on the speed is known for this model"
    notes = [f"{rates}, {bounds}", *engine_for(simulation).describe(simulation)]
    config = workload.case.to_yaml("to be drawn" if workload.seed is None else workload.seed)
    return f"# {workload.experiment_name}: {workload.case.name}\n{config}# " + "\n# ".join(notes)
