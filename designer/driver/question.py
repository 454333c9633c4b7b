"""The exact question that a search answers, and the words for what was done to get it."""

from dataclasses import dataclass, field
from typing import Any

from flint import fmpq

from designer.banks.spec import Spec
from designer.mending.digits import Table
from designer.proofs.certificates import certify


@dataclass(frozen=True)
class Question:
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
    certificate = certify(spec, {"kind": "obstruction"})
    return (certificate.data["reason"], certificate.data.get("has")) if certificate else None


def moved_note(name: str, table: Table, moved: fmpq) -> str:
    excess = ", which is more than the digits printed explain" if moved > 10 * table.unit > 0 else ""
    return (
        f"The {name}'s taps were taken as rounded, and restored to a true filter nearby. The largest change is "
        f"{float(moved):.1e}{excess}. --tolerance 0 takes them as exact."
    )


def doubt_within(tolerance: fmpq) -> str:
    return (
        f"No filter with what the request needs was found within {float(tolerance):g} of the given taps, and "
        "none is ruled out. More digits may help; --tolerance sets that distance, and 0 takes the taps as exact."
    )
