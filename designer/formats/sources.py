"""A bank as source text: LaTeX, Python and C. A user's text enters only as an escaped literal."""

import re
from textwrap import fill
from typing import Any

from designer.algebra import expressions
from designer.algebra.numbers import decimal
from designer.banks.bank import Bank
from designer.banks.editing import Role, filters_of
from designer.banks.filter import Filter, symbol
from designer.formats.normalisation import lowpass_sum

_LATEX_DIGITS = 16
_LATEX_COLUMNS = 4
_LATEX_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': r"\texttt{\char34}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def _summary(bank: Bank, normalisation: str) -> str:
    total = lowpass_sum(normalisation, bank.dilation)
    return f"Framelet bank {bank.id}: taps[i] is the coefficient of z^(start + i); the low-pass taps sum to {total}."


def _floats(f: Filter, indent: int) -> str:
    text = ", ".join(repr(float(tap)) for tap in symbol(f)) or "0.0"
    return fill(text + ",", 100, initial_indent=" " * indent, subsequent_indent=" " * indent, break_on_hyphens=False)


def python_source(bank: Bank, scaled: Bank, normalisation: str) -> str:
    def literal(value: object) -> str:
        return ascii(value).replace("<", "\\x3c")

    def entry(f: Filter, indent: int) -> str:
        return f'{{"start": {f.start}, "taps": [\n{_floats(f, indent + 4)}\n{" " * indent}]}}'

    lines = [
        f'"""{_summary(bank, normalisation)}"""',
        "",
        f"NAME = {literal(bank.name)}",
        f"DILATION = {bank.dilation}",
    ]
    lines.append(f"THETA = {entry(scaled.theta, 0) if scaled.theta else None}")
    for name, side in (("SYNTHESIS", scaled.synthesis), ("ANALYSIS", scaled.analysis)):
        if name == "ANALYSIS" and side == scaled.synthesis:
            lines.append("ANALYSIS = SYNTHESIS")
        else:
            lines += [f"{name} = [  # The low-pass filter first.", *(f"    {entry(f, 4)}," for f in side), "]"]
    lines += ["", "# Every digit, in bank format 1: designer.Bank.from_json(BANK).", "BANK = {"]
    lines += [f"    {key!r}: {literal(value)}," for key, value in bank.to_json().items()]
    return "\n".join([*lines, "}", ""])


_C_TYPES = """#ifndef DESIGNER_TYPES_1
#define DESIGNER_TYPES_1
struct designer_filter { int start, length; const double *taps; };
struct designer_bank {
    const char *name;
    int dilation, channels;
    const struct designer_filter *synthesis, *analysis; /* one a channel, the low-pass filter first */
    struct designer_filter theta;
};
#endif"""


def c_source(bank: Bank, scaled: Bank, normalisation: str) -> str:
    """A C99 header with one function, named after the bank, that returns it."""
    word = "_".join(re.findall(r"[a-z0-9]+", (bank.name or "").lower()))[:40].rstrip("_") or bank.id
    # Octal escapes have a fixed width, and leave no quote, trigraph or comment.
    name = re.sub(
        rb"[^A-Za-z0-9 .,:=()+_-]", lambda match: b"\\%03o" % match[0][0], (bank.name or "").encode(errors="replace")
    )
    arrays: dict[Filter, str] = {}
    for key, f in (*((role.key, f) for role, f in filters_of(scaled).items()), ("theta", Filter(0, ("1",)))):
        if key not in arrays.values():
            arrays.setdefault(f, key)

    def entry(f: Filter) -> str:
        return f"{{{f.start}, {f.length}, {arrays[f]}}}"

    lines = [f"/* {_summary(bank, normalisation)} */", _C_TYPES, "", f"#ifndef FRAMELET_{word.upper()}"]
    lines += [
        f"#define FRAMELET_{word.upper()}",
        f"static inline const struct designer_bank *framelet_{word}(void)",
        "{",
    ]
    lines += [f"    static const double {key}[] = {{\n{_floats(f, 8)}\n    }};" for f, key in arrays.items()]
    for key, side in (("synthesis", scaled.synthesis), ("analysis", scaled.analysis)):
        lines += [
            f"    static const struct designer_filter {key}[] = {{",
            *(f"        {entry(f)}," for f in side),
            "    };",
        ]
    fields = f"{bank.dilation}, {len(bank.synthesis)}, synthesis, analysis, {entry(scaled.theta or Filter(0, ('1',)))}"
    lines += ["    static const struct designer_bank bank = {", f'        "{name.decode()}", {fields},', "    };"]
    return "\n".join([*lines, "    return &bank;", "}", "#endif", ""])


def latex_source(bank: Bank, scaled: Bank, normalisation: str) -> str:
    """A table that needs no package, with one filter a column and a few columns a block."""
    filters = list(filters_of(scaled).items())
    name = latex_text(bank.name) if bank.name else f"Bank {bank.id}"
    total = _latex_tap(lowpass_sum(normalisation, bank.dilation), True)
    lines = [
        f"% {_summary(bank, normalisation)}",
        r"\begin{table}",
        r"\centering",
        r"\renewcommand{\arraystretch}{1.4}",
    ]
    lines.append(rf"\caption{{{name}: dilation {bank.dilation}, low-pass sum ${total}$.}}")
    for first in range(0, len(filters), _LATEX_COLUMNS):
        block = dict(filters[first : first + _LATEX_COLUMNS])
        columns = [_latex_column(f) for f in block.values()]
        lines += [r"{\footnotesize", rf"\begin{{tabular}}{{r|{'r' * len(block)}}}"]
        lines.append(" & ".join(["$n$", *map(_latex_heading, block)]) + r" \\ \hline")
        for n in sorted(set().union(*columns)):
            lines.append(" & ".join([f"${n}$", *(f"${c[n]}$" if n in c else "" for c in columns)]) + r" \\")
        lines.append(r"\end{tabular}\par\medskip}")
    return "\n".join([*lines, r"\end{table}", ""])


def latex_text(text: str) -> str:
    """Text as LaTeX prints it, on one line."""
    return "".join(character if character.isprintable() else " " for character in text).translate(_LATEX_ESCAPES)


def _latex_heading(role: Role) -> str:
    letter = r"\Theta" if role.kind == "theta" else "b" if role.number else "a"
    letter = rf"\tilde{{{letter}}}" if role.kind.startswith("dual") else letter
    return f"${letter}_{{{role.number}}}$" if role.number else f"${letter}$"


def _latex_column(f: Filter) -> dict[int, str]:
    closed = not any("." in tap or "e" in tap.lower() for tap in f.taps)
    return {n: _latex_tap(tap, closed) for n, tap in enumerate(f.taps, f.start)}


def _latex_tap(tap: str, closed: bool) -> str:
    if not closed:
        digits = tap if re.fullmatch(r"-?[0-9.]{1,18}", tap) else decimal(expressions.value(tap), _LATEX_DIGITS)
        return re.sub(r"e\+?(-?[0-9]+)", r" \\times 10^{\1}", digits)
    import sympy

    def number(value: Any) -> Any:
        return sympy.Rational(int(value.p), int(value.q))

    form = expressions.evaluate(expressions.parse(tap), number, lambda base, exponent: base ** number(exponent))
    return str(sympy.latex(sympy.together(form)))
