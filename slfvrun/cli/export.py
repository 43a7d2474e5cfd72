"""The `export` command."""


def export() -> None:
    """Write a replicate's genealogy as a tskit tree sequence."""
    raise NotImplementedError
