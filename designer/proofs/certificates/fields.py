"""A certificate, and the reading of its fields."""

import re
from collections.abc import Container
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpz

from designer.banks.dilations import is_integer
from designer.banks.spec import MAX_LENGTH

Proposal = dict[str, Any]


@dataclass(frozen=True)
class Certificate:
    """A proof that has been checked: its JSON, and the lengths that it refutes (None for every length).

    A refuted length is one that the bank cannot have or, if the low-pass filter is free, that this filter cannot have.
    So no bank is shorter than the first length that is not refuted.
    """

    data: dict[str, Any]
    lengths: Container[int] | None


class Malformed(ValueError):
    """A field is missing or of the wrong kind."""


def length_in(proposal: Proposal) -> int:
    if not is_integer(length := proposal.get("length")) or not 1 <= length <= MAX_LENGTH:  # type: ignore[operator]
        raise Malformed("length")
    return int(length)  # type: ignore[arg-type]


def fractions_in(proposal: Proposal, key: str) -> list[fmpq]:
    if not isinstance(texts := proposal.get(key), list) or len(texts) > 20_000:
        raise Malformed(key)
    matches = [
        isinstance(text, str) and re.fullmatch(r"(-?[0-9]{1,9999})(?:/([1-9][0-9]{0,9999}))?", text) for text in texts
    ]
    if not all(matches):
        raise Malformed(key)
    return [fmpq(fmpz(match[1]), fmpz(match[2] or 1)) for match in matches if match]


def objects_in(proposal: Proposal, key: str, count: int) -> list[Proposal]:
    entries = proposal.get(key)
    if not isinstance(entries, list) or len(entries) != count or not all(isinstance(e, dict) for e in entries):
        raise Malformed(key)
    return entries


def texts(values: list[fmpq]) -> list[str]:
    return [str(value) for value in values]


def rows_in(rows: object) -> list[list[fmpq]]:
    """Rows of one length, each written as one text of fractions with spaces between them."""
    if not isinstance(rows, list) or not all(isinstance(row, str) for row in rows):
        raise Malformed("rows")
    read = [fractions_in({"row": row.split()}, "row") for row in rows]
    if len({len(row) for row in read}) > 1:
        raise Malformed("rows")
    return read


def row_texts(rows: list[list[fmpq]]) -> list[str]:
    return [" ".join(texts(row)) for row in rows]
