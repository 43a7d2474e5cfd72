"""Tables as LaTeX that pdflatex compiles with booktabs alone, whatever the names in them.

pylatexenc would not do: some of its codes need other font encodings, and it leaves `[` bare.
"""

import unicodedata

from slfvrun.analysis.output.precision import DRIFT_MARK, DRIFT_MEANING
from slfvrun.analysis.output.summary import TextTable

# The code for each character that is special in text mode.
_TEXT = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",  # at the start of a row, these two would join the \\ before them
    "*": "{*}",
    "`": "{}`",  # !` and ?` are ligatures
    "–": "--",
    "—": "---",
    "‘": "{}`",
    "’": "'",
    "“": "{}``",
    "”": "''",
    "ß": r"\ss{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "Œ": r"\OE{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "ı": r"\i{}",
}
# Each character, then its code in maths mode.
_MATHS = r"""
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ϑ\vartheta ι\iota
    κ\kappa λ\lambda μ\mu ν\nu ξ\xi οo π\pi ρ\rho σ\sigma ς\varsigma τ\tau υ\upsilon φ\varphi ϕ\phi
    χ\chi ψ\psi ω\omega Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi
    Ω\Omega ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX
    << >> || −- ⁄/ ×\times ÷\div ±\pm ∓\mp ·\cdot ⋅\cdot °^\circ ′' ≤\leq ≥\geq ≠\neq ≈\approx
    ∼\sim ≃\simeq ≡\equiv ≪\ll ≫\gg ∝\propto →\to ←\leftarrow ↔\leftrightarrow ⇒\Rightarrow
    †^\dagger ∞\infty √\surd ∂\partial ∇\nabla ∈\in ∑\Sigma ∆\Delta ℓ\ell ⟨\langle ⟩\rangle
"""
_CODES = _TEXT | {word[0]: f"${word[1:]}$" for word in _MATHS.split()}
_ACCENTS = {
    unicodedata.lookup(f"COMBINING {name}"): command
    for name, command in {
        "GRAVE ACCENT": "`",
        "ACUTE ACCENT": "'",
        "CIRCUMFLEX ACCENT": "^",
        "TILDE": "~",
        "MACRON": "=",
        "BREVE": "u",
        "DOT ABOVE": ".",
        "DIAERESIS": '"',
        "RING ABOVE": "r",
        "DOUBLE ACUTE ACCENT": "H",
        "CARON": "v",
        "CEDILLA": "c",
    }.items()
}
_SCRIPTS = {"<sub>": "_", "<super>": "^"}
_LONGEST_CELL = 600  # characters of code: TeX cannot set a table over 16,384 points wide


def table_latex(table: TextTable) -> str:
    """Return a table as a LaTeX `tabular`."""
    columns = "l" * table.text_columns + "r" * (len(table.header) - table.text_columns)
    lines = [
        f"% {_escape(table.title)}",
        f"\\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        _row(table.header),
        r"\midrule",
        *map(_row, table.rows),
        r"\bottomrule",
    ]
    if table.has_drift_marks:
        note = _escape(f"{DRIFT_MARK} {DRIFT_MEANING}")
        lines.append(rf"\multicolumn{{{len(columns)}}}{{l}}{{\footnotesize {note}}}")
    return "\n".join([*lines, r"\end{tabular}"]) + "\n"


def _row(cells: list[str]) -> str:
    return " & ".join(map(_escape, cells)) + r" \\"


def _escape(text: str) -> str:
    """Return the LaTeX code for some text, with its middle cut out if it is too long."""
    codes = [_code(character) for character in unicodedata.normalize("NFC", text)]
    for index in range(1, len(codes)):
        if codes[index - 1].endswith("-") and codes[index].startswith("-"):
            codes[index] = "{}" + codes[index]  # or they would join in a longer dash
    if sum(map(len, codes)) > _LONGEST_CELL:
        while sum(map(len, codes)) > _LONGEST_CELL:
            del codes[len(codes) // 2]
        codes.insert((len(codes) + 1) // 2, "...")
    return "".join(codes)


def _code(character: str) -> str:
    """Return a character's code. One that the standard fonts lack is shown by its code point."""
    return _known_code(character) or f"{{[}}U+{ord(character):04X}]"


def _known_code(character: str) -> str | None:
    if character in _CODES:
        return _CODES[character]
    if character.isascii():
        return character if character.isprintable() else None

    parts = unicodedata.normalize("NFD", character)
    letter = parts[0]
    accent = _ACCENTS.get(parts[1:])
    if accent and letter.isascii() and letter.isalpha():
        return f"\\{accent}{{{letter}}}"

    plainer = unicodedata.normalize("NFKC", character)  # ² gives 2, and ﬁ gives fi
    if plainer == character:
        return None
    code = "".join(map(_code, plainer))
    script = _SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0])
    if script is None:
        return code
    return f"${script}{code}$" if len(code) == 1 else f"${script}{{\\mbox{{\\scriptsize {code}}}}}$"
