"""Names and tables suit the terminal."""

import io
import sys

import pytest

from slfvrun.text import table_text, to_ascii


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
