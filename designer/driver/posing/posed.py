"""The exact spec that a search answers, and the one procedure that arrives at it from a table of taps."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from flint import fmpq

from designer.banks.spec import Spec
from designer.mending.digits import PrintedTaps
from designer.proofs.questions.kinds import question_of

F = TypeVar("F")


@dataclass(frozen=True)
class Posed:
    """The exact spec, and what was done to get it.

    masks  the given low-pass filters by their keys, to the working precision, for the programs to start from
    asked  a Result's field of that name
    doubt  why no bank can be sought, though nothing is proved
    """

    spec: Spec
    masks: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    asked: dict[str, Any] = field(default_factory=dict)
    doubt: str | None = None


def obstruction_of(spec: Spec) -> tuple[str, int | None] | None:
    """The first reason why no bank meets the spec, and the number that its filter `has`, if there is one."""
    certificate = question_of(spec).certify({"kind": "obstruction"})
    if certificate is None:
        return None
    return certificate.data["reason"], certificate.data.get("has")


class Posing(ABC, Generic[F]):
    """F is what stands in the place of the given taps: a symbol, or a list of them."""

    spec: Spec
    written: F
    """The taps as the user wrote them, scaled to sum to 1."""
    tables: list[PrintedTaps]

    @property
    def tolerance(self) -> fmpq:
        """How far a tap may be off."""
        return max((table.tolerance for table in self.tables), default=fmpq(0))

    def unsettled(self) -> Posed:
        """The taps as written, with their tolerance as the radius."""
        return self.stated(self.written, self.tolerance)

    def settled(self) -> Posed:
        """A "no" comes only after restoring has failed, and then holds within a radius or for the digits as written."""
        literal = self.stated(self.written, fmpq(0))
        if not any(table.tolerance for table in self.tables):
            return self.taken_literally(literal)
        looks_exact = all(table.looks_exact for table in self.tables)
        may_be_exact = looks_exact and self.spec.tolerance is None
        serves_as_written = looks_exact and not obstruction_of(literal.spec)
        if may_be_exact and serves_as_written:
            return self.taken_literally(literal)

        for filters, radius in self.restorations():
            if self.spec.tolerance is not None:
                # The proofs must cover all that the user's own tolerance allows.
                radius = max(radius, self.distance(filters) + self.tolerance)
            posed = self.stated(filters, radius)
            if not obstruction_of(posed.spec):
                return posed

        blurred = self.unsettled()
        if serves_as_written:
            return blurred
        refusal = self.refusal(blurred)
        if refusal:
            return refusal
        if may_be_exact:
            return literal
        return replace(blurred, doubt=_doubt_within(self.tolerance))

    def taken_literally(self, literal: Posed) -> Posed:
        """What is asked where the digits may be the whole truth."""
        return literal

    @abstractmethod
    def stated(self, filters: F, radius: fmpq) -> Posed:
        """The spec about these filters, which take the tables' places."""

    @abstractmethod
    def restorations(self) -> Iterator[tuple[F, fmpq]]:
        """Filters that the tables may stand for, each with a radius that takes in the other candidates."""

    @abstractmethod
    def distance(self, filters: F) -> fmpq:
        """The largest change of a tap from the tables to these filters."""

    @abstractmethod
    def refusal(self, blurred: Posed) -> Posed | None:
        """The spec to state if an obstruction holds for all that the tables may stand for."""


def scaled_notes(name: str, total: fmpq) -> list[str]:
    if abs(total - 1) <= fmpq(1, 10**9):
        return []
    return [f"The {name}'s taps were divided by their sum, {float(total):.10g}."]


def moved_note(name: str, table: PrintedTaps, moved: fmpq) -> str:
    """Says that a filter was restored, and by how much."""
    excess = ""
    if moved > 10 * table.unit > 0:
        excess = ", which is more than the digits printed explain"
    return (
        f"The {name}'s taps were taken as rounded, and restored to a true filter nearby. The largest change is "
        f"{float(moved):.1e}{excess}. --tolerance 0 takes them as exact."
    )


def _doubt_within(tolerance: fmpq) -> str:
    return (
        f"No filter with what the request needs was found within {float(tolerance):g} of the given taps, and "
        "none is ruled out. More digits may help; --tolerance sets that distance, and 0 takes the taps as exact."
    )
