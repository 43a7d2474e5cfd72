"""The command line. Each command turns its arguments into library calls, and prints the outcome.

A command imports the library inside its function, so that `slfvrun --help` stays quick. Its
docstring is its help, and ends with an `Example:` or `Examples:` paragraph of command lines.
"""
