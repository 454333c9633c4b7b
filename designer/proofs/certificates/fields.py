"""A certificate, and the reading of a proposal's fields. A proposal may come from any file, so nothing is assumed."""

import re
from collections.abc import Container, Iterable
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpz

from designer.banks.dilations import is_integer
from designer.banks.spec import MAX_LENGTH

Proposal = dict[str, Any]
"""JSON with a `kind`, which claims that some lengths are impossible."""
Finding = dict[str, Any]
"""JSON with a `reason` why no length will do, and the facts that it rests on."""

_FRACTION = re.compile(r"(-?[0-9]{1,9999})(?:/([1-9][0-9]{0,9999}))?")
_MAX_FRACTIONS = 20_000


@dataclass(frozen=True)
class Certificate:
    """A proof that has been checked: its JSON, and the lengths that it refutes (None for every length).

    A refuted length is one that the bank cannot have or, if the low-pass filter is free, that this filter cannot have.
    So no bank is shorter than the first length that is not refuted.
    """

    data: Proposal
    lengths: Container[int] | None

    def refutes(self, length: int) -> bool:
        return self.lengths is None or length in self.lengths


class Malformed(ValueError):
    """A field is missing or of the wrong kind."""


def length_in(proposal: Proposal, limit: int = MAX_LENGTH) -> int:
    length = proposal.get("length")
    if not is_integer(length) or not 1 <= length <= limit:
        raise Malformed("length")
    return int(length)


def fraction_of(text: object) -> fmpq:
    """The value of a text such as "-3/8"."""
    match = isinstance(text, str) and _FRACTION.fullmatch(text)
    if not match:
        raise Malformed("fraction")
    numerator, denominator = match.groups(default="1")
    return fmpq(fmpz(numerator), fmpz(denominator))


def fractions_of(entries: object) -> list[fmpq]:
    if not isinstance(entries, list) or len(entries) > _MAX_FRACTIONS:
        raise Malformed("fractions")
    return [fraction_of(text) for text in entries]


def fractions_in(proposal: Proposal, key: str) -> list[fmpq]:
    return fractions_of(proposal.get(key))


def objects_in(proposal: Proposal, key: str, count: int) -> list[Proposal]:
    """A field that must be a list of just so many JSON objects."""
    entries = proposal.get(key)
    if not isinstance(entries, list) or len(entries) != count:
        raise Malformed(key)
    if not all(isinstance(entry, dict) for entry in entries):
        raise Malformed(key)
    return entries


def rows_in(rows: object) -> list[list[fmpq]]:
    """Rows of one length, each written as one text of fractions with spaces between them."""
    if not isinstance(rows, list) or not all(isinstance(row, str) for row in rows):
        raise Malformed("rows")
    read = [fractions_of(row.split()) for row in rows]
    if len({len(row) for row in read}) > 1:
        raise Malformed("rows")
    return read


def texts(values: Iterable[fmpq]) -> list[str]:
    return [str(value) for value in values]


def row_texts(rows: list[list[fmpq]]) -> list[str]:
    return [" ".join(texts(row)) for row in rows]
