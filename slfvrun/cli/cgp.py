"""The `cgp` command."""

import json
from typing import Annotated, Any

import typer

from slfvrun.cli.options import Json
from slfvrun.errors import InputError
from slfvrun.text import estimate_text, table_text


def cgp(
    n: Annotated[
        str, typer.Option("--N", metavar="N", help="The greatest height difference.")
    ] = "400",
    eps: Annotated[
        str, typer.Option(metavar="EPS", help="The time step; the error is about this.")
    ] = "1e-5",
    simulate: Annotated[bool, typer.Option("--simulate", help="Add a direct simulation.")] = False,
    cycles: Annotated[str, typer.Option(metavar="N", help="Cycles to simulate.")] = "1e6",
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="The simulation's seed.")] = 1,
    as_json: Json = False,
) -> None:
    """Compute the speed of the two-column growth process."""
    import numpy as np

    from slfvrun.config.tree import Node
    from slfvrun.config.values import positive, whole
    from slfvrun.model import cgp

    size = whole(Node(n, "--N"), least=2, most=10**8)
    step = float(positive(Node(eps, "--eps")))
    count = whole(Node(cycles, "--cycles"), least=100, most=3 * 10**7)
    if step > 1:
        raise InputError(f"--eps: {eps} is not a small time step; try 1e-5")
    return_time = cgp.expected_return_time(size, step)
    result: dict[str, Any] = {
        "N": size,
        "eps": step,
        "expected_return_time": return_time,
        "speed": cgp.speed_from_return_time(return_time),
        "exact_speed": cgp.exact_speed(),
        "speed_bounds": cgp.SPEED_BOUNDS,
    }
    rows = [
        ("expected return time", f"{return_time:.15f}", f"N = {size}, ε = {step:g}"),
        ("speed", f"{result['speed']:.15f}", "within the bounds [4/3, 2]"),
        ("exact speed", f"{result['exact_speed']:.15f}", "1 / (3/2 − J₁(2) / 2J₂(2))"),
    ]
    if simulate:
        found = cgp.simulate(count, np.random.default_rng(seed))
        result |= {"simulated_speed": found.speed, "simulated_speed_se": found.standard_error}
        estimate = estimate_text(found.speed, found.standard_error)
        rows.append(("simulated speed", estimate, f"{count:,} cycles"))
    print(json.dumps(result, indent=2) if as_json else table_text(rows, text_columns=3))
