"""What the readers share: the options that settle a doubt, and a bank with what was assumed to get it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from textwrap import fill
from typing import Any

from designer.algebra.numbers import decimal, rational
from designer.banks.bank import Bank
from designer.banks.dilations import check_dilation
from designer.banks.editing import KINDS, LOWPASS, filters_of, with_filters
from designer.banks.filter import Filter, symbol
from designer.banks.labels import printable
from designer.errors import InputError, quoted
from designer.formats.cells import whole_number
from designer.formats.code.languages import NAMES as LANGUAGES
from designer.formats.columns import Table
from designer.formats.normalisation import NORMALISATIONS, lowpass_sum

LAYOUTS = ("columns", "rows")
ROLES = (*KINDS, "index", "ignore")
NOTHING_TO_PICK = "the file names no parts, so --pick does not apply to it"
_SHOWN = 30
"""A tap with more characters is shown as its first digits."""


@dataclass(frozen=True)
class Options:
    """What the user says of a file. None leaves it to the reader."""

    dilation: int | None = None
    normalisation: str | None = None
    layout: str | None = None
    roles: tuple[str, ...] | None = None
    starts: tuple[int, ...] | None = None
    delimiter: str | None = None
    encoding: str | None = None
    language: str | None = None
    pick: str | int | None = None

    def __post_init__(self) -> None:
        if self.dilation is not None:
            check_dilation(self.dilation)
        if self.normalisation is not None:
            lowpass_sum(self.normalisation, 2)
        if self.layout not in (None, *LAYOUTS):
            raise InputError(f"layout must be columns or rows, not {quoted(self.layout)}")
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
        dilation = self.dilation or whole_number(facts.get("dilation"))
        return replace(self, dilation=dilation, normalisation=self.normalisation or stated)


@dataclass(frozen=True)
class Choice:
    """One bank of a file, not yet interpreted: the ways to see it as a table, or its JSON.

    doubt   what to blame if it is no valid bank
    fault   why it cannot be read at all
    """

    label: str = ""
    tables: list[Table] = field(default_factory=list)
    json: Any = None
    facts: dict[str, str] = field(default_factory=dict)
    assumed: list[str] = field(default_factory=list)
    doubt: str | None = None
    fault: str | None = None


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
    """A low-pass filter as it is written, what was assumed to get it, and the file."""

    filter: Filter
    assumed: tuple[str, ...] = ()
    source: str = ""

    def lines(self) -> list[str]:
        return _lines(self.source, {"low-pass": self.filter}, self.assumed)


def _lines(source: str, filters: dict[str, Filter], assumed: tuple[str, ...]) -> list[str]:
    lines = [f"Read from {printable(source)}:"] if source and filters else []
    for role, f in filters.items() if source else ():
        taps = [
            tap if len(tap) <= _SHOWN else f"{decimal(value, 12)}..."
            for tap, value in zip(f.taps, symbol(f), strict=True)
        ]
        line = f"{role}, from z^{f.start}: {'  '.join(tap.replace(' ', '') for tap in taps) or '0'}"
        lines.append(fill(line, 100, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False))
    return lines + assumed_lines(assumed)


def assumed_lines(assumed: Iterable[str]) -> list[str]:
    return [f"Assumed: {printable(line)}." for line in assumed]


def listing(labels: list[str]) -> str:
    return "; ".join(printable(label[:80]) for label in labels[:40]) + ("; ..." if len(labels) > 40 else "")


def restored(reading: Reading, exact: Bank) -> Reading:
    """An export's numbers with the exact taps and the labels stored beside them. An edited filter keeps its edit."""
    bank, stored = reading.bank, filters_of(exact)
    same = {
        role: stored[role]
        for role, f in filters_of(bank).items()
        if role in stored and (symbol(f) - symbol(stored[role])).peak() <= rational(2e-14) * symbol(f).peak()
    }
    bank = replace(with_filters(bank, same), name=exact.name, source=exact.source, note=exact.note)
    if bank == exact:
        return Reading(bank)
    written = None if LOWPASS in same else reading.written
    return Reading(
        bank, (*reading.assumed, "the numbers were edited after export, and are read as edited"), written=written
    )
