"""A bank as LaTeX that needs no package. A user's text enters only escaped."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from designer.algebra import expressions, parsing
from designer.algebra.lattice import Point
from designer.algebra.numbers import decimal
from designer.banks.bank import Bank
from designer.banks.editing import Role, filters_of
from designer.banks.filter import Filter, tap_texts
from designer.formats.normalisation import lowpass_sum
from designer.formats.writing.sources import summary

_LATEX_DIGITS = 16
_LATEX_COLUMNS = 4
_LATEX_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': r"\texttt{\char34}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def latex_source(bank: Bank, scaled: Bank, normalisation: str) -> str:
    """In one variable a table with one filter a column, and in several a matrix for each filter."""
    filters = {}
    for role, f in filters_of(scaled).items():
        filters[_latex_heading(role) + (", numerator" if f.denominator else "")] = _latex_taps(f.numerator)
        if f.denominator:
            filters[f"{_latex_heading(role)}, denominator"] = _latex_taps(f.denominator)
    name = latex_text(bank.name) if bank.name else f"Bank {bank.id}"
    total = _latex_tap(lowpass_sum(normalisation, bank.dilation), True)
    lines, stretch = [f"% {summary(bank, normalisation)}"], r"\renewcommand{\arraystretch}{1.4}"
    if not bank.matrix:
        caption = rf"\caption{{{name}: dilation {bank.dilation}, low-pass sum ${total}$.}}"
        columns = {heading: {n: tap for (n,), tap in taps.items()} for heading, taps in filters.items()}
        lines += [r"\begin{table}", r"\centering", stretch, caption, *_tabulars("$n$", columns, _LATEX_COLUMNS)]
        return "\n".join([*lines, r"\end{table}", ""])
    # A float could not break between pages.
    rows = r" \\ ".join(" & ".join(map(str, row)) for row in bank.matrix)
    matrix = rf"\left(\begin{{array}}{{{'r' * bank.dimension}}} {rows} \end{{array}}\right)"
    axes = f"$n_{bank.dimension - 1}$ runs down and $n_{bank.dimension}$ across"
    lines += [
        r"\begin{center}",
        rf"{{}}{name}: dilation ${matrix}$, low-pass sum ${total}$; {axes}.\par\medskip",
        stretch,
    ]
    for heading, taps in filters.items():
        lines += _matrices(heading, taps)
    return "\n".join([*lines, r"\end{center}", ""])


def _matrices(heading: str, taps: dict[Point, str]) -> Iterator[str]:
    """In three variables, one for each value of the first."""
    is_short = not any("." in tap for tap in taps.values())
    for layer, points in groupby(taps, lambda n: n[:-2]):
        columns: dict[str, dict[int, str]] = {}
        for n in points:
            columns.setdefault(f"${n[-1]}$", {})[n[-2]] = taps[n]
        corner = heading + "".join(f", $n_1 = {first}$" for first in layer)
        yield from _tabulars(corner, columns, _LATEX_COLUMNS * (2 if is_short else 1))


def _tabulars(corner: str, columns: dict[str, dict[int, str]], width: int) -> Iterator[str]:
    for first in range(0, len(columns), width):
        block = dict(list(columns.items())[first : first + width])
        yield from [r"{\footnotesize", rf"\begin{{tabular}}{{r|{'r' * len(block)}}}"]
        yield " & ".join([corner, *block]) + r" \\ \hline"
        for n in sorted(set().union(*block.values())):
            yield " & ".join([f"${n}$", *(f"${c[n]}$" if n in c else "" for c in block.values())]) + r" \\"
        yield r"\end{tabular}\par\medskip}"


def latex_text(text: str) -> str:
    """Text as LaTeX prints it, on one line."""
    return "".join(character if character.isprintable() else " " for character in text).translate(_LATEX_ESCAPES)


def _latex_heading(role: Role) -> str:
    letter = r"\Theta" if role.kind == "theta" else "b" if role.number else "a"
    letter = rf"\tilde{{{letter}}}" if role.kind.startswith("dual") else letter
    return f"${letter}_{{{role.number}}}$" if role.number else f"${letter}$"


def _latex_taps(f: Filter) -> dict[Point, str]:
    taps = tap_texts(f)
    closed = not any("." in tap or "e" in tap.lower() for tap in taps.values())
    return {n: _latex_tap(tap, closed) for n, tap in taps.items()}


def _latex_tap(tap: str, closed: bool) -> str:
    if not closed:
        digits = tap if re.fullmatch(r"-?[0-9.]{1,18}", tap) else decimal(expressions.value(tap), _LATEX_DIGITS)
        return re.sub(r"e\+?(-?[0-9]+)", r" \\times 10^{\1}", digits)
    import sympy

    def number(value: Any) -> Any:
        return sympy.Rational(int(value.p), int(value.q))

    form = parsing.evaluate(expressions.parse(tap), number, lambda base, exponent: base ** number(exponent))
    return str(sympy.latex(sympy.together(form)))
