"""A bank as source text: Python and C. A user's text enters only as an escaped literal."""

import re
from textwrap import fill
from typing import Any

from designer.banks.bank import Bank
from designer.banks.editing import filters_of
from designer.banks.filter import Filter, filter_of_texts
from designer.banks.tap_text import as_lists
from designer.formats.normalisation import lowpass_sum
from designer.formats.reading import finite_parts


def summary(bank: Bank, normalisation: str) -> str:
    total = lowpass_sum(normalisation, bank.dilation)
    place = "taps[i] is the coefficient of z^(start + i)"
    if bank.matrix:
        axes = "ijk"[: bank.dimension]
        place = f"taps[{']['.join(axes)}] lies at the point start + ({', '.join(axes)})"
    place += "; a filter is its taps over its denominator's" if bank.is_rational else ""
    return f"Framelet bank {bank.id}: {place}; the low-pass taps sum to {total}."


def _doubles(f: Filter) -> Any:
    """A filter that is zero has one tap."""
    import numpy as np

    return f.to_numpy() if f.taps else np.zeros((1,) * f.dimension)


def _floats(taps: Any, indent: int) -> str:
    """The entries of a list, nested as the array is."""
    margin = " " * indent
    if taps.ndim > 2:
        return "\n".join(f"{margin}[\n{_floats(part, indent + 4)}\n{margin}]," for part in taps)
    rows = [f"{row}," for row in taps.tolist()] if taps.ndim > 1 else [", ".join(map(repr, taps.tolist())) + ","]
    hanging = margin + " " * (taps.ndim - 1)
    return "\n".join(
        fill(row, 100, initial_indent=margin, subsequent_indent=hanging, break_on_hyphens=False) for row in rows
    )


def python_source(bank: Bank, scaled: Bank, normalisation: str) -> str:
    def literal(value: object) -> str:
        return ascii(value).replace("<", "\\x3c")

    def entry(f: Filter, indent: int) -> str:
        below = f', "denominator": {entry(f.denominator, indent)}' if f.denominator else ""
        taps = _floats(_doubles(f.numerator), indent + 4)
        return f'{{"start": {as_lists(f.start)}, "taps": [\n{taps}\n{" " * indent}]{below}}}'

    lines = [
        f'"""{summary(bank, normalisation)}"""',
        "",
        f"NAME = {literal(bank.name)}",
        f"DILATION = {as_lists(bank.matrix) or bank.dilation}",
    ]
    lines.append(f"THETA = {entry(scaled.theta, 0) if scaled.theta else None}")
    for name, side in (("SYNTHESIS", scaled.synthesis), ("ANALYSIS", scaled.analysis)):
        if name == "ANALYSIS" and side == scaled.synthesis:
            lines.append("ANALYSIS = SYNTHESIS")
        else:
            lines += [f"{name} = [  # The low-pass filter first.", *(f"    {entry(f, 4)}," for f in side), "]"]
    lines += [
        "",
        f"# Every digit, in bank format {bank.to_json()['format']}: designer.Bank.from_json(BANK).",
        "BANK = {",
    ]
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
_C_RATIONAL_TYPES = """#ifndef DESIGNER_RATIONAL_TYPES_2
#define DESIGNER_RATIONAL_TYPES_2
struct designer_rational_filter { int start, length; const double *taps; struct designer_filter denominator; };
struct designer_rational_bank {
    const char *name;
    int dilation, channels;
    const struct designer_rational_filter *synthesis, *analysis; /* one a channel, the low-pass filter first */
    struct designer_rational_filter theta;
};
#endif"""
_C_LATTICE_TYPES = """#ifndef DESIGNER_LATTICE_TYPES_2
#define DESIGNER_LATTICE_TYPES_2
/* Only the first `dimension` entries of each axis count. The taps are flat, and their last index runs fastest. */
struct designer_lattice_filter { int start[3], shape[3]; const double *taps; };
struct designer_lattice_bank {
    const char *name;
    int dimension, dilation[3][3], channels;
    const struct designer_lattice_filter *synthesis, *analysis; /* one a channel, the low-pass filter first */
    struct designer_lattice_filter theta;
};
#endif"""


def _braces(value: Any) -> str:
    return str(as_lists(value)).replace("[", "{").replace("]", "}")


def c_source(bank: Bank, scaled: Bank, normalisation: str) -> str:
    """A C99 header with one function, named after the bank, that returns it."""
    word = "_".join(re.findall(r"[a-z0-9]+", (bank.name or "").lower()))[:40].rstrip("_") or bank.id
    # Octal escapes have a fixed width, and leave no quote, trigraph or comment.
    name = re.sub(
        rb"[^A-Za-z0-9 .,:=()+_-]", lambda match: b"\\%03o" % match[0][0], (bank.name or "").encode(errors="replace")
    )
    one = filter_of_texts({(0,) * bank.dimension: "1"}, bank.dimension)
    arrays: dict[Filter, str] = {}
    for key, f in finite_parts({role.key: f for role, f in filters_of(scaled).items()}):
        arrays.setdefault(f, key)
    if not scaled.theta or (bank.is_rational and not all(f.denominator for f in filters_of(bank).values())):
        arrays.setdefault(one, "one" if bank.is_rational else "theta")

    def fields(f: Filter) -> str:
        return f"{_braces(f.start)}, {_braces(_doubles(f).shape) if bank.matrix else f.length}, {arrays[f]}"

    def entry(f: Filter) -> str:
        below = f", {{{fields(f.denominator or one)}}}" if bank.is_rational else ""
        return f"{{{fields(f.numerator)}{below}}}"

    kind = "designer_lattice" if bank.matrix else "designer_rational" if bank.is_rational else "designer"
    types = [_C_LATTICE_TYPES] if bank.matrix else [_C_TYPES, _C_RATIONAL_TYPES] if bank.is_rational else [_C_TYPES]
    lines = [f"/* {summary(bank, normalisation)} */", *types, "", f"#ifndef FRAMELET_{word.upper()}"]
    lines += [f"#define FRAMELET_{word.upper()}", f"static inline const struct {kind}_bank *framelet_{word}(void)", "{"]
    for f, key in arrays.items():
        lines.append(f"    static const double {key}[] = {{\n{_floats(_doubles(f).ravel(), 8)}\n    }};")
    for key, side in (("synthesis", scaled.synthesis), ("analysis", scaled.analysis)):
        lines += [
            f"    static const struct {kind}_filter {key}[] = {{",
            *(f"        {entry(f)}," for f in side),
            "    };",
        ]
    dilation = f"{bank.dimension}, {_braces(bank.matrix)}" if bank.matrix else bank.dilation
    members = f'"{name.decode()}", {dilation}, {len(bank.synthesis)}, synthesis, analysis, {entry(scaled.theta or one)}'
    lines += [f"    static const struct {kind}_bank bank = {{", f"        {members},", "    };"]
    return "\n".join([*lines, "    return &bank;", "}", "#endif", ""])
