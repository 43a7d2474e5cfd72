"""The `cgp` command, for the two-column growth process, which is a toy model of the front.

Its numbers are taken as text, and read by a config's rules, so that a count may be written 1e6.
"""

import json
from typing import Annotated

import typer

from slfvrun.cli import options
from slfvrun.text import estimate_text, table_text


def cgp(
    n: Annotated[
        str,
        typer.Option(
            "--N", metavar="N", help="The greatest difference in height between the columns."
        ),
    ] = "400",
    eps: Annotated[
        str, typer.Option(metavar="EPS", help="The time step. The speed's error is of this order.")
    ] = "1e-5",
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Also simulate the process.")
    ] = False,
    cycles: Annotated[
        str,
        typer.Option(
            metavar="N",
            help="The number of cycles to simulate. A cycle ends when the heights are equal.",
        ),
    ] = "1e6",
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="The simulation's seed.")] = 1,
    as_json: options.Json = False,
) -> None:
    """Compute the speed of the two-column growth process.

    Examples:
        slfvrun cgp
        slfvrun cgp --N 1000 --eps 1e-7 --simulate --json
    """
    from slfvrun.analysis.theory.cgp import cycle_count, solve
    from slfvrun.keys.tree import Node

    cycles_to_simulate = cycle_count(Node(cycles, "--cycles"))
    result = solve(
        Node(n, "--N"),
        Node(eps, "--eps"),
        cycles=cycles_to_simulate if simulate else None,
        seed=seed,
    )
    if as_json:
        fields = {name: value for name, value in vars(result).items() if value is not None}
        print(json.dumps(fields, indent=2))
        return
    settings = f"N = {result.N}, ε = {result.eps:g}"
    rows = [
        ("expected return time", f"{result.expected_return_time:.15f}", settings),
        ("speed", f"{result.speed:.15f}", "within the bounds [4/3, 2]"),
        ("exact speed", f"{result.exact_speed:.15f}", "1 / (3/2 − J₁(2) / 2J₂(2))"),
    ]
    if result.simulated_speed is not None and result.simulated_speed_se is not None:
        estimate = estimate_text(result.simulated_speed, result.simulated_speed_se)
        rows.append(("simulated speed", estimate, f"{cycles_to_simulate:,} cycles"))
    print(table_text(rows, text_columns=3))
