import os
import shutil
import subprocess
import unicodedata
from dataclasses import replace

import numpy as np
import pytest

from slfvrun.analysis.across.mixtures import mixture_tests
from slfvrun.analysis.across.paper import compare_with_paper
from slfvrun.analysis.output.summary import TextTable
from slfvrun.analysis.study import fit_families
from slfvrun.analysis.topics.hitting_times import SPEED
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from slfvrun.reporting.contents import report_contents
from slfvrun.reporting.latex import table_latex
from tests.analysis.made_up import CASES, analyse_replicates, coarsening, with_speeds

NAMES = ["λ=2, ε≤1", "日本 🙂", "[a]", " *b", "$\\frac{ % #", "e\u0301 ż ǘ", "x²⁺ᵅ ½", "ﷺ" * 250]


def cell(name):
    table = TextTable(name="a", title="title", header=[name], rows=[], text_columns=1)
    return table_latex(table).splitlines()[3].removesuffix(r" \\")


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("β₁", r"$\beta$$_1$"),
        (r"[50% & \input{x}_", r"{[}50\% \& \textbackslash{}input\{x\}\_"),
        ("λ=2, ε≤1", r"$\lambda$=2, $\varepsilon$$\leq$1"),
        ("Mu\u0308ller 5µm²", r"M\"{u}ller 5$\mu$m$^2$"),
        ("a--b", "a-{}-b"),
        ("日本", "{[}U+65E5]{[}U+672C]"),
    ],
)
def test_latex_keeps_names_as_text(name, code):
    assert cell(name) == code


@pytest.fixture
def assert_compiles(tmp_path):
    if not shutil.which("pdflatex") and os.environ.get("CI") != "true":
        pytest.skip("needs pdflatex")

    def check(tables, preamble=""):
        start = rf"\documentclass{{article}}{preamble}\usepackage{{booktabs}}\begin{{document}}"
        text = "\n\n".join([start, *map(table_latex, tables), r"\end{document}"])
        (tmp_path / "tables.tex").write_text(text, encoding="ascii")
        done = subprocess.run(
            ["pdflatex", "-draftmode", "-halt-on-error", "-interaction=nonstopmode", "tables"],
            cwd=tmp_path,
            env=os.environ | {"TEXMFVAR": str(tmp_path / "fonts")},
            capture_output=True,
        )
        log = (tmp_path / "tables.log").read_text(errors="replace")
        assert done.returncode == 0, log[-2000:]
        assert "Missing character" not in log

    return check


def test_every_table_compiles_with_odd_names(stored_study, assert_compiles):
    papers = [each for n in "123" for each in with_speeds(f"setting{n}", lambda _: 0.01)]
    rng = np.random.default_rng(0)
    types = analyse_replicates([coarsening(rng)] * 2, CASES[coarsening], with_slopes=True)
    for each in papers:
        each.estimates[SPEED_LIMIT] = each[SPEED]
    results = [
        # Of a lone replicate, every estimate is shown, however rough.
        replace(each, experiment=name, case=replace(each.case, name=name), replicates=1)
        for name in NAMES
        for each in (*stored_study.results, types)
    ]
    study = replace(
        stored_study,
        results=results,
        family_fits=fit_families(papers),
        mixtures=mixture_tests(papers),
        comparisons=compare_with_paper(papers),
    )
    items = [item for part in report_contents(study).values() for item in part]
    tables = [item for item in items if isinstance(item, TextTable)]
    kinds = {table.name.partition("_")[0] for table in tables}
    assert kinds >= {"speed", "summary", "bounds", "kpz", "types", "windows"}
    assert kinds >= {"paper", "across", "mixtures"}
    assert_compiles(tables)


@pytest.mark.parametrize("preamble", ["", r"\usepackage[T1]{fontenc}"])
def test_every_character_compiles(preamble, assert_compiles):
    # The rest of Unicode has no plainer form, and is all written in one way.
    characters = [
        character
        for character in map(chr, range(0x1FC00))
        if character < "\u2c00" or unicodedata.decomposition(character)
    ]
    rows = [["".join(characters[k : k + 10])] for k in range(0, len(characters), 10)]
    tables = [
        TextTable(name="a", title=rows[k][0], header=["a"], rows=rows[k : k + 40], text_columns=1)
        for k in range(0, len(rows), 40)
    ]
    assert_compiles(tables, preamble)
