"""The entry point of `python -m slfvrun`, which does what the `slfvrun` command does."""

from slfvrun.cli.main import main

if __name__ == "__main__":
    main()
