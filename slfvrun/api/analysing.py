"""The public functions that turn stored results into tables and a report."""

import logging
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from slfvrun.analysis.output.printout import advice_sentences
from slfvrun.analysis.output.summary import factor_sentence
from slfvrun.analysis.output.tables import study_tables
from slfvrun.analysis.study import analyse_study
from slfvrun.api.arguments import StrPath, case_name, override_texts, read_path
from slfvrun.api.failures import explain_os_errors
from slfvrun.config.case import Case

log = logging.getLogger(__name__)


@explain_os_errors()
def aggregate(
    folder: StrPath, overrides: Mapping[str, Any] | None = None, *, progress: bool = True
) -> dict[str, pd.DataFrame]:
    """Return the speeds, exponents and mean curves of stored results, as data frames by name.

    These are the tables that the command ``slfvrun aggregate`` writes as CSV files, but this
    function writes nothing. They cover every stored replicate, even if a run is unfinished.

    The tables keep every estimate, however imprecise. Warnings are logged that say which
    estimates the run measures badly, and what to enlarge.

    Parameters
    ----------
    folder : str or path-like
        An experiment's folder, as ``simulate`` returns it, or a results folder. Every experiment
        at or below it is analysed.
    overrides : mapping, optional
        New values for the config's ``analysis`` keys, by dotted key, such as
        ``{"analysis.probes.spacing": 1}``. They hold for this call alone. No other key can change
        without simulating again.
    progress : bool, default True
        Whether to show progress, on standard error or in a notebook's cell.

    Returns
    -------
    dict of str to pandas.DataFrame
        The tables, named as their CSV files are, without the suffix. ``"summary"`` has one row of
        estimates for each case, ``"hitting_times"`` and ``"front"`` have the mean curves, and
        ``"fits"`` has each regression. A table that does not apply to these results has no rows.

        Every table starts with the columns ``experiment`` and ``case``. An estimate ``q`` has its
        standard error in the column ``q_se``, and is NaN if it cannot be made.

    Raises
    ------
    InputError
        If the folder holds no results, or if an override is not a valid ``analysis`` setting.
    SlfvError
        If the results cannot be read.

    See Also
    --------
    report : Show the same estimates with figures.
    read_case : Read the arrays from which they are made.

    Notes
    -----
    Several cores are used only on Linux, in a process that has no other thread and is not a pool's
    worker. Jupyter always has other threads, so for a large study the command is quicker.

    Examples
    --------
    >>> folder = slfvrun.simulate(slfvrun.load_config("quick", {"replicates": 10}))
    >>> summary = slfvrun.aggregate(folder)["summary"].set_index("case")
    >>> squares = summary.loc["n=1"]
    >>> print(round(squares["speed_limit"], 2), squares["speed_limit_se"] < 0.001)
    0.01 True

    Use other probe points, without simulating again:

    >>> tables = slfvrun.aggregate(folder, {"analysis.probes": {"first": 2, "spacing": 1}})
    >>> tables["hitting_times"]["x"].head(3).tolist()
    [2.0, 3.0, 4.0]
    """
    study = analyse_study(read_path(folder, "folder"), override_texts(overrides), progress=progress)
    notes = advice_sentences(study, mark="Each estimate named under `drifting`")
    for note in (*notes, *map(factor_sentence, study.comparisons)):
        log.warning("%s", note)
    return study_tables(study)


@explain_os_errors()
def report(
    folder: StrPath,
    overrides: Mapping[str, Any] | None = None,
    *,
    out: StrPath | None = None,
    cases: str | Iterable[str | Case] | None = None,
    progress: bool = True,
) -> Path:
    """Return the path of ``report.html``, after writing that page of figures and tables.

    The results are analysed as by ``aggregate``. The page holds its own pictures, so it can be
    sent alone. Beside it, ``figures/`` gets each figure as PNG and PDF, and ``latex/`` gets each
    table. An earlier report there is replaced, and its figures and tables that are no longer
    needed are removed.

    Your matplotlib settings do not affect the figures, and are not changed.

    Parameters
    ----------
    folder : str or path-like
        An experiment's folder, as ``simulate`` returns it, or a results folder. The report covers
        every experiment at or below it.
    overrides : mapping, optional
        New values for the config's ``analysis`` keys, as for ``aggregate``.
    out : str or path-like, optional
        The folder to write into, which is made if need be. By default it is ``folder``.
    cases : str, or iterable of str or Case, optional
        The cases that get every figure. A name may have the form ``"EXPERIMENT/CASE"``, and ``*``
        in it matches anything. By default up to 24 cases each get a panel in the figures, and a
        larger study is shown by its trends and six examples.
    progress : bool, default True
        Whether to show progress, on standard error or in a notebook's cell.

    Returns
    -------
    pathlib.Path
        The path of the page.

    Raises
    ------
    InputError
        If the folder holds no results, if an override is not a valid ``analysis`` setting, if a
        name in ``cases`` matches no case, or if ``out`` cannot hold the report.
    SlfvError
        If reading the results or writing the report fails.

    See Also
    --------
    aggregate : Get the same estimates as data frames.

    Examples
    --------
    >>> folder = slfvrun.simulate(slfvrun.load_config("quick", {"replicates": 10}))
    >>> page = slfvrun.report(folder, out="draft", cases="n=2")
    >>> print(page)
    draft/report.html
    >>> (page.parent / "figures" / "hitting_times.pdf").exists()
    True
    """
    from slfvrun.reporting.document import analyse_and_report  # matplotlib is slow to import

    results = read_path(folder, "folder")
    if cases is None:
        cases = []
    elif isinstance(cases, str) or not isinstance(cases, Iterable):
        cases = [cases]
    return analyse_and_report(
        results,
        results if out is None else read_path(out, "out"),
        override_texts(overrides),
        cases=[case_name(case) for case in cases],
        progress=progress,
    )
