"""The public functions that load an experiment and simulate it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from slfvrun.api.arguments import StrPath, override_texts, read_integer, read_path, with_maps_named
from slfvrun.api.failures import explain_os_errors, forward_signals
from slfvrun.config.experiment import Experiment, check_name, load_experiment, read_experiment
from slfvrun.config.goal import read_goal
from slfvrun.config.verify import verified_copy
from slfvrun.keys.tree import from_python
from slfvrun.model.habitats.contents import MapContents
from slfvrun.run import local
from slfvrun.slurm.settings.section import check_slurm_section


@explain_os_errors()
def load_config(
    path: StrPath | Mapping[str, Any],
    overrides: Mapping[str, Any] | None = None,
    *,
    name: str | None = None,
) -> Experiment:
    """Return the experiment that a config describes.

    Every value is checked, every default is filled in, and the config's ``cases`` and ``sweep``
    are expanded into the experiment's cases. Nothing is simulated or written.

    Parameters
    ----------
    path : str, path-like or mapping
        A YAML file, with or without its ``.yaml``. If there is no such file, the name of a shipped
        config, such as ``"quick"``; the command ``slfvrun init`` lists them. A mapping is read as
        the config itself, with the keys that a file would have. Here and in ``overrides``,
        ``habitat.map`` may be an array, whose first row is at the top.
    overrides : mapping, optional
        Values that replace the config's, by dotted key, such as ``{"domain.step": 0.01}``. They
        apply to every case. Setting a swept key narrows the sweep to that one value, and a value
        of ``None`` restores a key's default.
    name : str, optional
        The experiment's name, which ``simulate`` gives to its folder. By default it is the file's
        name without the suffix, or ``"experiment"`` for a mapping.

    Returns
    -------
    Experiment
        The experiment, to be passed to ``simulate`` or ``snapshot``.

    Raises
    ------
    InputError
        If the config cannot be found or read, if a key is unknown or missing, or if a value or
        the name is not valid. The message says where the fault is, and how to mend it.

    See Also
    --------
    simulate : Run the experiment's replicates.

    Examples
    --------
    Load a shipped config, with fewer replicates:

    >>> experiment = slfvrun.load_config("quick", {"replicates": 10})
    >>> [(case.name, case.replicates) for case in experiment.cases]
    [('n=1', 10), ('n=2', 10), ('n=3', 10)]

    A case's ``config`` is a copy. To change a model, edit that copy and load it:

    >>> config = experiment.cases[0].config
    >>> config["shapes"]["a"] = 0.4
    >>> larger = slfvrun.load_config(config, {"seed": 1}, name="larger")
    >>> larger.cases[0].config["shapes"]["a"]
    0.4
    """
    if name is not None:
        check_name(name)
    maps: list[MapContents] = []  # kept until the cases have them
    texts = override_texts(with_maps_named(overrides, maps))
    if isinstance(path, Mapping):
        config = from_python(with_maps_named(path, maps), "config")
        experiment = read_experiment(name or "experiment", config, texts)
    else:
        experiment = load_experiment(read_path(path, "path"), texts, name=name)
    return check_slurm_section(experiment)


@forward_signals()
@explain_os_errors()
def simulate(
    experiment: Experiment,
    out: StrPath = "results",
    *,
    workers: int | None = None,
    progress: bool = True,
    precision: float | str | None = None,
    max_replicates: int | None = None,
) -> Path:
    """Return the folder of an experiment's results, after simulating the replicates that it lacks.

    Stored replicates are never run again. So the same call resumes a run that was stopped, and
    after you ask for more replicates or cases, it runs only the new ones. A replicate depends on
    the seed, its index and its case, and not on the workers or on interruptions. If the experiment
    has no seed, one is drawn, logged and stored with the results.

    The first run of each kind of model takes longer, because it compiles code that later runs
    reuse. This function may be called from a thread or from a ``multiprocessing`` pool, and a
    script needs no ``__main__`` guard.

    Parameters
    ----------
    experiment : Experiment
        The experiment to simulate, from ``load_config``.
    out : str or path-like, default "results"
        The results folder, which is made if need be. It may hold several experiments, each in a
        folder that is named after it.
    workers : int, optional
        The number of processes that simulate. By default there is one for each CPU that this
        process may use, or fewer if they would not fit in memory.
    progress : bool, default True
        Whether to show progress, on standard error or in a notebook's cell.
    precision : float or str, optional
        A relative standard error, such as ``0.004`` or ``"0.4%"``. Replicates are added in rounds
        until each case's leading speed has it: ``speed_limit``, or else ``strip_speed``. The cost
        is forecast in the log, and a warning names any case that has no speed to refine.
    max_replicates : int, default 20000
        The ceiling on each case's replicates, at which the rounds stop with a warning.

    Returns
    -------
    pathlib.Path
        The experiment's folder, ``out / experiment.name``.

    Raises
    ------
    InputError
        If an argument is not valid, if a replicate would not fit in memory, or if the folder
        holds this experiment with another seed, or another model under the name of one of its
        cases.
    SlfvError
        If the results cannot be written, or the workers fail.
    KeyboardInterrupt
        After Ctrl-C, once the finished replicates are saved.
    SystemExit
        After SIGTERM, SIGHUP or SIGUSR1, once the finished replicates are saved. If you have set
        a handler for the signal, it runs first. A signal that you ignore stays ignored.

    See Also
    --------
    aggregate : Estimate speeds and exponents from the folder.
    read_case : Read the recorded arrays from the folder.

    Examples
    --------
    >>> experiment = slfvrun.load_config("quick", {"replicates": 10})
    >>> folder = slfvrun.simulate(experiment, "results", workers=2)
    >>> print(folder)
    results/quick

    Ask for 12 replicates, and only two more of each case are run:

    >>> folder = slfvrun.simulate(slfvrun.load_config("quick", {"replicates": 12}), "results")
    >>> len(slfvrun.read_case(folder, "n=1"))
    12

    Add replicates until each speed is known to 3%:

    >>> folder = slfvrun.simulate(experiment, "results", precision="3%")
    >>> summary = slfvrun.aggregate(folder)["summary"]
    >>> bool((summary["speed_limit_se"] <= 0.03 * summary["speed_limit"]).all())
    True
    """
    experiment = verified_copy(experiment, "simulate")
    if workers is not None:
        workers = read_integer(workers, "workers", least=1)
    results = read_path(out, "out")
    absolute = results.absolute()  # as another thread may change the current folder meanwhile
    if goal := read_goal(precision, max_replicates):
        from slfvrun.analysis.refining import refine  # the analysis is slow to import

        refine([experiment], absolute, goal, workers, progress)
    else:
        local.simulate([experiment], absolute, workers=workers, progress=progress)
    return results / experiment.name
