"""What the driver asks of each way of posing a spec."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

from designer.banks.bank import Bank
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


class Formulation(Protocol):
    """Both methods only propose, and lazily: the driver checks each proposal and stops at the first that holds."""

    @property
    def patience(self) -> int:
        """How many lengths to try in vain before giving up, if the spec sets no longest length."""

    @property
    def reach(self) -> int:
        """The longest length that it can try."""

    def reserve(self, length: int) -> Design | None:
        """A bank to fall back on, if one is had at little cost and the work from this length on is slow.

        It stands unless one is found at its length or below.
        """

    def refutations(self, length: int) -> Iterator[Proposal]: ...

    def designs(self, length: int) -> Iterator[Design]: ...
