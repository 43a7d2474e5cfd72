"""The `export` command."""

from pathlib import Path
from typing import Annotated

import typer

from slfvrun.errors import InputError


def export(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The folder of one experiment's results.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.trees", help="The file to write.")],
    case: Annotated[
        str | None, typer.Option(metavar="NAME", help="The case, if the experiment has several.")
    ] = None,
    replicate: Annotated[int, typer.Option(min=0, metavar="N", help="The replicate's index.")] = 0,
    sequence_length: Annotated[
        float,
        typer.Option(metavar="L", help="The length of the genome, in base pairs for example."),
    ] = 1,
) -> None:
    """Write a replicate's genealogy as a tskit tree sequence.

    The config must have recorded the genealogy, with record.ancestry.

    Examples:
        slfvrun export results/colony --out colony.trees
        slfvrun export results/colony --replicate 3 --sequence-length 1e6 --out colony.trees
    """
    # Insisting on the suffix keeps a mistyped --out from replacing stored results or a config.
    if out.suffix.lower() not in (".trees", ".ts"):
        raise InputError(f"--out {out}: name a file that ends in .trees")

    from slfvrun.api import read_replicate
    from slfvrun.store.atomic import open_atomically
    from slfvrun.store.layout import check_output_folder
    from slfvrun.store.outputs import check_outputs

    check_output_folder(out.parent)
    check_outputs([out])
    trees = read_replicate(folder, replicate, case).tree_sequence(sequence_length)
    with open_atomically(out) as file:
        trees.dump(file)
    print(f"Wrote {out}. Samples: {trees.num_samples:,}. Founders: {trees.first().num_roots:,}.")
