"""The text of `simulate --dry-run`: the cases, their resolved parameters and their cost."""

from collections.abc import Sequence

from slfvrun.engine.choice import engine_for
from slfvrun.run.jobs import Job, replicate_count, without_stored
from slfvrun.run.local import worker_count
from slfvrun.text import count_text, duration_text, size_text, table_text


def forecast(jobs: Sequence[Job], workers: int | None) -> str:
    """Describe the jobs' cases, and what their missing replicates would cost."""
    jobs = without_stored(jobs, tidy=False)
    if not jobs:
        return "Nothing to run."
    rows: list[list[object]] = [
        ["experiment", "case", "replicates", "to run", "CPU time", "memory", "disk"]
    ]
    for job in jobs:
        count = len(job.indices)
        costs = (
            duration_text(job.seconds),
            size_text(job.cost.memory),
            size_text(job.cost.disk * count),
        )
        rows.append([job.folder.path.name, job.case.name, job.case.replicates, count, *costs])
    seconds = sum(job.seconds for job in jobs)
    workers = worker_count(jobs, workers)
    total = (
        f"{count_text(replicate_count(jobs), 'replicate')} to run: "
        f"about {duration_text(seconds)} of CPU time, "
        f"so {duration_text(seconds / workers)} on {count_text(workers, 'worker')}; "
        f"{size_text(max(job.cost.memory for job in jobs))} of memory each, and "
        f"{size_text(sum(job.cost.disk * len(job.indices) for job in jobs))} of disk."
    )
    return "\n\n".join([*map(_describe_case, jobs), table_text(rows, text_columns=2), total])


def _describe_case(job: Job) -> str:
    """Return a job's resolved config as YAML, with its rates and bounds as comments."""
    simulation = job.case.simulation
    model = simulation.model
    rates = f"C = {float(model.intensity):.6g}"
    if model.domain.is_bounded:
        rates = f"θ = {float(model.theta):.6g}, {rates}"
    bounds = f"γ_determ = {model.gamma_determ:.5g}, γ_lb,sto = {model.gamma_lb_sto:.5g}"
    notes = [f"{rates}, {bounds}", *engine_for(simulation).describe(simulation)]
    config = job.case.to_yaml("to be drawn" if job.seed is None else job.seed)
    return f"# {job.folder.path.name}: {job.case.name}\n{config}# " + "\n# ".join(notes)
