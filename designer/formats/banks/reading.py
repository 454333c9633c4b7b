"""What the readers share: the options that settle a doubt, and a bank with what was assumed to get it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import accumulate
from textwrap import fill
from typing import Any

from designer.algebra import expressions
from designer.algebra.lattice import Matrix, scalar_matrix
from designer.algebra.numbers import decimal, rational
from designer.banks.bank import Bank
from designer.banks.dilations import MATRICES, check_dilation, check_dimension, matrix_of, matrix_text, read_dilation
from designer.banks.editing import KINDS, LOWPASS, filters_of, with_filters
from designer.banks.filter import Filter, polynomial, tap_texts
from designer.banks.labels import printable
from designer.errors import InputError, quoted
from designer.formats.code.languages import NAMES as LANGUAGES
from designer.formats.normalisation import NORMALISATIONS, lowpass_sum
from designer.formats.tables.cells import whole_number
from designer.formats.vectors.columns import Table
from designer.mending.taps import power_text

LAYOUTS = ("columns", "rows")
ROLES = (*KINDS, "denominator", "index", "ignore")
NOTHING_TO_PICK = "the file names no parts, so --pick does not apply to it"
_SHOWN = 30
"""A tap with more characters is shown as its first digits."""


@dataclass(frozen=True)
class Options:
    """What the user says of a file. None leaves it to the reader."""

    dilation: int | Matrix | None = None
    dimension: int | None = None
    normalisation: str | None = None
    layout: str | None = None
    roles: tuple[str, ...] | None = None
    starts: tuple[Any, ...] | None = None
    delimiter: str | None = None
    encoding: str | None = None
    language: str | None = None
    pick: str | int | None = None
    pair: bool | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "dilation", read_dilation(self.dilation))
        if self.dimension is not None:
            check_dimension(self.dimension)
        if isinstance(self.dilation, tuple):
            object.__setattr__(self, "dimension", len(matrix_of(self.dilation, self.dimension or len(self.dilation))))
        elif self.dilation is not None:
            check_dilation(self.dilation)
        if self.normalisation is not None:
            lowpass_sum(self.normalisation, 2)
        if self.layout not in (None, *LAYOUTS):
            raise InputError(f"layout must be columns or rows, not {quoted(self.layout)}")
        if isinstance(self.roles, str):
            object.__setattr__(self, "roles", tuple(role.strip() for role in self.roles.split(",")))
        if unknown := [role for role in self.roles or () if role not in ROLES]:
            raise InputError(f"a role must be one of {', '.join(ROLES)}, not {quoted(unknown[0])}")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise InputError(f"delimiter must be one character, not {quoted(self.delimiter)}")
        if self.language not in (None, "table", *LANGUAGES):
            raise InputError(f"language must be one of {', '.join(LANGUAGES)} or table, not {quoted(self.language)}")

    @property
    def terms(self) -> list[str]:
        """The parts of the pick."""
        return [] if self.pick is None else [term.strip() for term in str(self.pick).split(",")]

    def with_facts(self, facts: Mapping[str, str]) -> "Options":
        """Completed by what the file states."""
        stated = facts.get("normalisation") if facts.get("normalisation") in NORMALISATIONS else None
        dilation = self.dilation or stated_dilation(facts.get("dilation"))
        return replace(self, dilation=dilation, normalisation=self.normalisation or stated)

    @property
    def is_lattice(self) -> bool:
        """Whether the filters are said to have several variables."""
        return (self.dimension or 1) > 1


def stated_dilation(value: Any) -> Any:
    """The factor or matrix that a file states, in JSON or as text; None if it is neither."""
    if isinstance(value, list):
        rows = (row if isinstance(row, list) else [row] for row in value)
        value = [[x if (number := whole_number(x)) is None else number for x in row] for row in rows]
    elif not (isinstance(value, str) and (";" in value or "]" in value or value.strip().lower() in MATRICES)):
        return whole_number(value)
    return read_dilation(value)


def dilation_text(dilation: int | Matrix) -> str:
    """As --dilation takes it."""
    if not isinstance(dilation, tuple):
        return str(dilation)
    return next((name for name, matrix in MATRICES.items() if matrix == dilation), f'"{matrix_text(dilation)}"')


def matrix_to_take(source: str, stated: Any, lowpass: Filter, asked: Any, dimension: int | None) -> Matrix | None:
    """The matrix that comes with a low-pass filter, if no dilation is asked for. If one is, the two must agree."""
    if lowpass.dimension not in (1, dimension or lowpass.dimension):
        raise InputError(f"the filter has {lowpass.dimension} variables, not {dimension}")
    dimension = len(stated) if isinstance(stated, tuple) else max(lowpass.dimension, dimension or 1)
    if stated and not asked and (isinstance(stated, tuple) or lowpass.dimension > 1):
        return matrix_of(stated, dimension)
    # The tensor product of a dyadic filter has sum rules for other matrices too, such as the quincunx.
    is_factor = lowpass.dimension == 1 and isinstance(asked, tuple) and stated == 2
    if stated and not is_factor and not are_alike(stated, asked or 2, dimension):
        text = dilation_text(stated)
        raise InputError(f"{source} dilation {text}, not {dilation_text(asked or 2)}; give --dilation {text}")
    return None


def are_alike(first: Any, second: Any, dimension: int) -> bool:
    """Whether two dilations are the same in that many variables."""
    matrices = (d if isinstance(d, tuple) else scalar_matrix(d, dimension) for d in (first, second))
    return len(set(matrices)) == 1


@dataclass(frozen=True)
class Choice:
    """One bank of a file, not yet interpreted: the ways to see it as a table, or its JSON.

    doubt   what to blame if it is no valid bank
    fault   why it cannot be read at all
    grids   the ways to see it as one filter in two variables, if it is just a matrix of numbers
    picks   the picks among its variables that are worth trying, should it be refused or be no valid bank
    advice  the way forward where no pick works
    """

    label: str = ""
    tables: list[Table] = field(default_factory=list)
    json: Any = None
    facts: dict[str, str] = field(default_factory=dict)
    assumed: list[str] = field(default_factory=list)
    doubt: str | None = None
    fault: str | None = None
    grids: list[Table] = field(default_factory=list)
    picks: list[str] = field(default_factory=list)
    advice: str = ""


@dataclass(frozen=True)
class Reading:
    """A bank and what was assumed to get it.

    listed          whether it came in a list, or with other banks
    alternatives    a result's other banks
    label           what picks it among the file's banks
    written         its low-pass filter before any scaling, if that differs
    source          the file
    """

    bank: Bank
    assumed: tuple[str, ...] = ()
    listed: bool = False
    alternatives: tuple[Bank, ...] = ()
    label: str = ""
    written: Filter | None = None
    source: str = ""

    def assuming(self, *lines: str) -> "Reading":
        return replace(self, assumed=(*lines, *self.assumed))

    def lines(self, taps: bool = True) -> list[str]:
        """For the user: the taps that were read from a file, and what was assumed."""
        filters = {str(role): f for role, f in filters_of(self.bank).items()}
        return _lines(self.source, filters if taps else {}, self.assumed)


@dataclass(frozen=True)
class FilterReading:
    """A low-pass filter as it is written, what was assumed to get it, the file, and the matrix that it states."""

    filter: Filter
    assumed: tuple[str, ...] = ()
    source: str = ""
    matrix: Matrix | None = None
    label: str = ""

    def lines(self) -> list[str]:
        return _lines(self.source, {"low-pass": self.filter}, self.assumed)


def _lines(source: str, filters: dict[str, Filter], assumed: tuple[str, ...]) -> list[str]:
    lines = [f"Read from {printable(source)}:"] if source and filters else []
    for role, f in finite_parts(filters, " ") if source else ():
        taps = [_shown(tap) for tap in tap_texts(f).values()]
        head = f"{role}, from {power_text(f.start)}:"
        if f.dimension == 1 or not taps:
            line = f"{head} {'  '.join(taps) or '0'}"
            lines.append(fill(line, 100, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False))
            continue
        lines.append(f"  {head}")
        width, across = max(map(len, taps)), f.shape[-1]
        for i in range(0, len(taps), across):
            lines += [""] if i and not i % (across * f.shape[-2]) else []
            lines.append("      " + "  ".join(tap.rjust(width) for tap in taps[i : i + across]))
    return lines + assumed_lines(assumed)


def finite_parts(filters: Mapping[str, Filter], joint: str = "_") -> Iterator[tuple[str, Filter]]:
    """The filters by name, each denominator after its numerator."""
    for name, f in filters.items():
        yield name, f.numerator
        if f.denominator:
            yield f"{name}{joint}denominator", f.denominator


def _shown(tap: str) -> str:
    return tap.replace(" ", "") if len(tap) <= _SHOWN else f"{decimal(expressions.value(tap), 12)}..."


def assumed_lines(assumed: Iterable[str]) -> list[str]:
    return [f"Assumed: {printable(line)}." for line in assumed]


def listing(labels: list[str]) -> str:
    """As many whole labels as fill a few lines."""
    shown = [printable(label) for label, width in zip(labels, accumulate(map(len, labels)), strict=True) if width < 250]
    if len(shown) < len(labels):
        shown.append(f"... ({len(labels)} in all)")
    return "; ".join(shown)


def _is_rounding_of(f: Filter, exact: Filter) -> bool:
    if f.denominator and exact.denominator:
        return _is_rounding_of(f.numerator, exact.numerator) and _is_rounding_of(f.denominator, exact.denominator)
    if f.dimension != exact.dimension or f.denominator or exact.denominator:
        return False
    return bool((polynomial(f) - polynomial(exact)).peak() <= rational(2e-14) * polynomial(f).peak())


def restored(reading: Reading, exact: Bank) -> Reading:
    """An export's numbers with the exact taps and the labels stored beside them. An edited filter keeps its edit."""
    bank, stored = reading.bank, filters_of(exact)
    if (exact.dual_lowpass is None) != (exact.dual_highpass is None) and len(bank.highpass) == len(exact.highpass):
        # The numbers spell out the part of the dual side that the bank shares with the other.
        lowpass = None if not exact.dual_lowpass and bank.dual_lowpass == bank.lowpass else bank.dual_lowpass
        highpass = None if not exact.dual_highpass and bank.dual_highpass == bank.highpass else bank.dual_highpass
        bank = replace(bank, dual_lowpass=lowpass, dual_highpass=highpass)
    same = {
        role: stored[role]
        for role, f in filters_of(bank).items()
        if role in stored and _is_rounding_of(f, stored[role])
    }
    bank = replace(with_filters(bank, same), name=exact.name, source=exact.source, note=exact.note)
    if bank == exact:
        return Reading(bank)
    written = None if LOWPASS in same else reading.written
    return Reading(
        bank, (*reading.assumed, "the numbers were edited after export, and are read as edited"), written=written
    )
