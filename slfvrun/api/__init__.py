"""The public functions and types, which `slfvrun` imports from here when one is first used.

A function here checks its arguments, and leaves the work to the code that the commands use too.
Its docstring is its page in the manual, and the tests run its example.
"""

# ruff: noqa: F401 (`slfvrun.__all__` lists these names)
from slfvrun.analysis.theory.cgp import CgpResult
from slfvrun.api.analysing import aggregate, report
from slfvrun.api.drawing import snapshot
from slfvrun.api.growing import Growth, grow
from slfvrun.api.reading import read_case, read_replicate
from slfvrun.api.simulating import load_config, simulate
from slfvrun.api.two_columns import cgp
from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment
from slfvrun.model.replicate import Replicate
from slfvrun.results.case_arrays import CaseArrays
