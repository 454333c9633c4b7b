"""What the driver asks of each way of posing a spec."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

from designer.banks.bank import Bank
from designer.proofs.certificates.fields import Proposal
from designer.proofs.dual_family import DualFamily


@dataclass(frozen=True)
class Design:
    """Proposed banks, the best first. The fields are those of a Result."""

    banks: tuple[Bank, ...]
    witness: dict[str, Any] | None = None
    optimum: str | None = None
    family: DualFamily | None = None
    notes: tuple[str, ...] = ()


class Formulation(Protocol):
    """Both methods only propose, and lazily: the driver checks each proposal and stops at the first that holds."""

    @property
    def patience(self) -> int:
        """How many lengths to try in vain before giving up, if the spec sets no longest length."""

    def refutations(self, length: int) -> Iterator[Proposal]: ...

    def designs(self, length: int) -> Iterator[Design]: ...
