"""A bank as a C99 header. A user's text enters only as an escaped literal."""

import re
from dataclasses import dataclass
from typing import Any

from designer.banks.bank import Bank
from designer.banks.editing import filters_of
from designer.banks.filter import Filter, filter_of_texts
from designer.banks.tap_text import as_lists
from designer.formats.banks.reading import finite_parts
from designer.formats.writing.sources import doubles, float_lines, summary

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


@dataclass
class _Finite:
    """How a bank of finite filters in one variable is spelt. `arrays` names the C array of each filter's taps."""

    bank: Bank
    arrays: dict[Filter, str]
    prefix = "designer"
    types = _C_TYPES

    @property
    def one(self) -> Filter:
        """The filter 1, which stands in where the bank has no theta."""
        return filter_of_texts({(0,) * self.bank.dimension: "1"}, self.bank.dimension)

    def add_one(self) -> None:
        if not self.bank.theta:
            self.arrays.setdefault(self.one, "theta")

    def dilation(self) -> str:
        return str(self.bank.dilation)

    def members(self, f: Filter) -> str:
        return f"{f.start}, {f.length}, {self.arrays[f]}"


class _Rational(_Finite):
    prefix = "designer_rational"
    types = f"{_C_TYPES}\n{_C_RATIONAL_TYPES}"

    def add_one(self) -> None:
        all_have_denominators = all(f.denominator for f in filters_of(self.bank).values())
        if not (self.bank.theta and all_have_denominators):
            self.arrays.setdefault(self.one, "one")

    def members(self, f: Filter) -> str:
        numerator = super().members(f.numerator)
        denominator = super().members(f.denominator or self.one)
        return f"{numerator}, {{{denominator}}}"


class _OnLattice(_Finite):
    prefix = "designer_lattice"
    types = _C_LATTICE_TYPES

    def dilation(self) -> str:
        return f"{self.bank.dimension}, {_braces(self.bank.matrix)}"

    def members(self, f: Filter) -> str:
        return f"{_braces(f.start)}, {_braces(doubles(f).shape)}, {self.arrays[f]}"


def _spelling(bank: Bank) -> _Finite:
    arrays: dict[Filter, str] = {}
    for key, f in finite_parts({role.key: f for role, f in filters_of(bank).items()}):
        arrays.setdefault(f, key)
    if bank.matrix:
        return _OnLattice(bank, arrays)
    if bank.is_rational:
        return _Rational(bank, arrays)
    return _Finite(bank, arrays)


def _string(text: str) -> str:
    """Octal escapes have a fixed width, and leave no quote, trigraph or comment."""
    escaped = re.sub(rb"[^A-Za-z0-9 .,:=()+_-]", lambda match: b"\\%03o" % match[0][0], text.encode(errors="replace"))
    return f'"{escaped.decode()}"'


def c_source(bank: Bank, scaled: Bank, normalisation: str) -> str:
    """A header with one function, named after the bank, that returns it."""
    name = bank.name or ""
    word = "_".join(re.findall(r"[a-z0-9]+", name.lower()))[:40].rstrip("_") or bank.id
    spelling = _spelling(scaled)
    spelling.add_one()
    prefix = spelling.prefix

    lines = [f"/* {summary(bank, normalisation)} */", spelling.types, ""]
    lines += [f"#ifndef FRAMELET_{word.upper()}", f"#define FRAMELET_{word.upper()}"]
    lines += [f"static inline const struct {prefix}_bank *framelet_{word}(void)", "{"]
    for f, key in spelling.arrays.items():
        lines += [f"    static const double {key}[] = {{", float_lines(doubles(f).ravel(), 8), "    };"]
    for key, side in (("synthesis", scaled.synthesis), ("analysis", scaled.analysis)):
        lines.append(f"    static const struct {prefix}_filter {key}[] = {{")
        lines += [f"        {{{spelling.members(f)}}}," for f in side]
        lines.append("    };")
    theta = spelling.members(scaled.theta or spelling.one)
    members = f"{_string(name)}, {spelling.dilation()}, {len(bank.synthesis)}, synthesis, analysis, {{{theta}}}"
    lines += [f"    static const struct {prefix}_bank bank = {{", f"        {members},", "    };"]
    return "\n".join([*lines, "    return &bank;", "}", "#endif", ""])
