"""Names and tables suit the terminal."""

import io
import math
import sys

import pytest

from slfvrun.text import estimate_text, short_names, table_text, to_ascii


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


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.01069, 0.000068, "0.010690(68)"),
        (1.069e-12, 6.8e-15, "1.0690(68)e-12"),
        (-1.069e12, 6.8e9, "-1.0690(68)e12"),
        (1.5e-4, 1e-5, "0.000150(10)"),
        (1.5e-5, 1e-6, "1.50(10)e-5"),
        (15000, 120, "15000(120)"),
        (150000, 1200, "1.500(12)e5"),
        (0, 2e-9, "0.0(20)e-9"),
        (1e-9, 0.02, "0.000(20)"),
        (1.23456, 0.0996, "1.23(10)"),
        (1.069e-12, math.nan, "1.069e-12(?)"),
        (1.069e-12, 0, "1.069e-12"),
        (math.nan, 1, "–"),
    ],
)
def test_an_estimate_has_its_error_in_the_last_digits_at_any_scale(value, error, text):
    assert estimate_text(value, error) == text
