"""A program with Numba code of its own, which prints what it sees around our compiling."""

import gc
import importlib
import inspect
import json
import math
import os
import pkgutil
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numba
import numpy as np
from numba.core import event


class Cells(NamedTuple):
    values: np.ndarray


def own_function(cells, number, divisor):
    """Use what our kernels lack or do otherwise: new arrays, signed shifts and checked division."""
    (values,) = cells
    return (values * 2 + 1).sum() + (number >> 1) + max(number, 0) + math.sqrt(4.0) / divisor


def own_results():
    compiled, cells = numba.njit(own_function), Cells(np.arange(3.0))
    results = [compiled(cells, -8, 4)]
    try:
        results.append(compiled(cells, -8, 0))
    except ZeroDivisionError:
        results.append("ZeroDivisionError")
    return results


def shared_state(owners):
    """Return the functions of some modules and classes, and the settings of the whole process."""
    state = {
        (owner, name): member
        for owner in owners
        for name, member in vars(owner).items()
        if inspect.isfunction(member)
    }
    return state | {
        "collector": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "environment": dict(os.environ),
        "warnings": list(warnings.filters),
        "config": {name: value for name, value in vars(numba.config).items() if name.isupper()},
    }


def our_kernel():
    """Import the whole engine, and return a call of a new kernel that uses all of `compile/`."""
    from slfvrun import engine
    from slfvrun.engine.compile import jit
    from slfvrun.engine.compile.by_reference import by_reference
    from slfvrun.engine.compile.vectors.lanes import total
    from slfvrun.engine.compile.vectors.memory import load

    for module in pkgutil.walk_packages(engine.__path__, "slfvrun.engine."):
        importlib.import_module(module.name)

    @by_reference
    class Numbers(NamedTuple):
        values: np.ndarray

        def doubled_sum(self):
            return total(load(self.values, 0) * 2 + 1)

    @jit.inlined
    def helper(number, divisor):
        return (number >> 1) + max(number, 0) + math.sqrt(4.0) / divisor

    @jit.called_from_python
    def kernel(numbers, number, divisor):
        return numbers.doubled_sum() + helper(number, divisor)

    return lambda: kernel(Numbers(np.arange(8.0)), -8, 4)


def main():
    results, changes = {"before": own_results()}, {}
    modules = [module for name, module in sys.modules.items() if name.split(".")[0] == "numba"]
    classes = {
        each for module in modules for each in vars(module).values() if inspect.isclass(each)
    }
    owners = [*modules, *classes]
    first = shared_state(owners)

    def changed():
        now = shared_state(owners)
        return sorted(str(key) for key in first | now if first.get(key) != now.get(key))

    class OnCompiling(event.Listener):
        def on_start(self, started):
            if started.data["dispatcher"].py_func.__name__ == "kernel":
                changes["during"] = changed()
                results["during"] = own_results()
                results["in another thread"] = threads.submit(own_results)

        def on_end(self, _):
            pass

    with ThreadPoolExecutor() as threads, event.install_listener("numba:compile", OnCompiling()):
        ours = our_kernel()()
    results["in another thread"] = results["in another thread"].result()
    results["after"], changes["after"] = own_results(), changed()
    print(json.dumps({"ours": ours, "results": results, "changes": changes}))


if __name__ == "__main__":
    main()
