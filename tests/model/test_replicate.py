import inspect
import re

from slfvrun.model import replicate
from slfvrun.model.simulation import ARRAYS


def test_editors_and_help_know_every_array():
    annotated = re.findall(r"^ {8}(\w+): (?:np.ndarray|Any)", inspect.getsource(replicate), re.M)
    assert annotated == list(ARRAYS)
    assert set(re.findall(r"^(\w+) : ", replicate.Replicate.__doc__, re.M)) == set(ARRAYS)
