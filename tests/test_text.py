"""Names and tables suit the terminal."""

import io
import sys

import pytest

from slfvrun.text import short_names, table_text, to_ascii


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("β₁", "beta1"),
        ("λ=2, ε≤1", "lambda=2, epsilon<=1"),
        ("Σ 10⁻¹²", "Sigma 10^-12"),
        ("3 × 4 – é", "3 x 4 - e"),
        ("中\udce9", r"\u4e2d\udce9"),
    ],
)
def test_plain_names(text, plain):
    assert to_ascii(text) == plain


@pytest.mark.parametrize(
    ("encoding", "lines"),
    [
        ("utf-8", ["case  β₁", "é      –", "中文  10"]),
        ("latin-1", ["case          beta1", "é                 -", r"\u4e2d\u6587     10"]),
        ("ascii", ["case          beta1", "e                 -", r"\u4e2d\u6587     10"]),
    ],
)
def test_columns_are_in_line(monkeypatch, encoding, lines):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    assert table_text([("case", "β₁"), ("é", "–"), ("中文", 10)]).splitlines() == lines


def test_short_names_show_where_long_ones_differ():
    names = [
        f"sizes=[{{width: 1, height: 1}}, {{width: {w}, height: 1, weight: 1}}]" for w in (2, 25)
    ]
    assert short_names([*names, "n=2", names[0]]) == [
        "sizes=[{w…{width: 2, height…ght: 1}]",
        "sizes=[{w…{width: 25, heigh…ght: 1}]",
        "n=2",
        "sizes=[{w…{width: 2, height…ght: 1}]",
    ]


@pytest.mark.parametrize("length", [10, 22, 36])
def test_names_that_differ_have_short_names_that_differ(length):
    names = [(" " + "x" * 30 + " ").join(["", *f"{n:04b}", ""]) for n in range(16)]
    short = short_names(names, length)
    assert len(set(short)) == len(names)
    assert max(map(len, short)) <= length
