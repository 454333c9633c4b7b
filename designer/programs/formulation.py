"""What the driver asks of each way of searching."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from designer.algebra.lattice import Lattice
from designer.banks.bank import Bank, finite_kind
from designer.banks.filter import Filter, polynomial
from designer.banks.measures.zeros import count_moments
from designer.banks.spec import MAX_LENGTH
from designer.proofs.certificates.fields import Proposal
from designer.proofs.dual_family import DualFamily


@dataclass(frozen=True)
class Design:
    """A proposed bank. The alternatives are built only as they are asked for; the other fields are a Result's."""

    bank: Bank
    witness: dict[str, Any] | None = None
    optimum: str | None = None
    family: DualFamily | None = None
    notes: tuple[str, ...] = ()
    alternatives: Iterable[Bank] = ()


class Formulation(ABC):
    """It only proposes, and lazily: the driver checks each refutation or design, and stops at the first that holds."""

    patience: int
    """How many lengths to try in vain before giving up, if the question sets no longest length."""
    reach: int = MAX_LENGTH
    """The longest length that it can try."""
    hopeless: str | None = None
    """Why no length is worth searching, where that is measured and not proved."""
    starts_at_random = False
    """Whether it fits from random starts, which another order of summation would send elsewhere."""

    def reserve(self, length: int) -> Design | None:
        """A bank to fall back on, if one is had at little cost and the work from this length on is slow.

        It stands unless one is found at its length or below.
        """
        return None

    def can_search(self, length: int) -> bool:
        """Whether to look for a bank of this length, if it is not refuted. If not, the result says "not searched"."""
        return True

    def refutations(self, length: int) -> Iterator[Proposal]:
        """Certificates that may refute this length, and perhaps others with it."""
        return iter(())

    @abstractmethod
    def designs(self, length: int) -> Iterator[Design]:
        """Banks of this length, the best first."""


def no_dual_frame(lattice: Lattice, lowpasses: Iterable[Filter], highpass: Iterable[Filter] = ()) -> str | None:
    """Why no dual frame has these given filters."""
    advice = "so no dual frame was searched for; --filter-bank searches for a bank that just reconstructs."
    if any(f.taps and not count_moments(polynomial(f), 1) for f in highpass):
        return f"A synthesis high-pass filter has no vanishing moment, {advice}"
    if not all(finite_kind(lattice).is_in_l2(f) for f in lowpasses):
        return f"A given low-pass filter's refinable function is not known to be in L2, {advice}"
    return None
