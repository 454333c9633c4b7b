"""What every kind of question has, and what each must answer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar

from designer.algebra.lattice import Lattice
from designer.banks.bank import Bank, lattice_of
from designer.banks.dilations import matrix_text
from designer.banks.filter import polynomial
from designer.banks.spec import MAX_BOX, MAX_LENGTH
from designer.proofs import conformity
from designer.proofs.certificates import count, obstruction
from designer.proofs.certificates.fields import Certificate, Finding, Malformed, Proposal
from designer.proofs.conformity import Side
from designer.proofs.constraints.square import SQUARE_TYPES
from designer.proofs.dual_family import DualFamily
from designer.proofs.existence import ACCURACY
from designer.proofs.existence.exact import holds_exactly

Certifier = Callable[[Proposal], Certificate | None]


@dataclass(frozen=True, kw_only=True)
class Question(ABC):
    """An exact question: which banks answer it, and which proofs may speak of them.

    The first fields say what a bank must be. The last five only guide the search, and no bound depends on them.
    """

    lattice: Lattice
    moments: int
    sum_rules: int
    symmetric: bool
    generators: int | None
    has_theta: bool

    min_length: int | None
    max_length: int | None
    objective: str | None
    all: bool
    time_limit: float | None

    is_tight: ClassVar[bool] = True

    @property
    def dilation(self) -> int:
        """The factor d, or |det M|."""
        return abs(self.lattice)

    @property
    def length_limit(self) -> int:
        """The longest length that any search in so many variables tries."""
        return MAX_BOX.get(self.lattice.dimension, MAX_LENGTH)

    @property
    def needed_sum_rules(self) -> int:
        """In a tight bank, v vanishing moments force v sum rules."""
        return max(self.moments, self.sum_rules)

    @property
    def is_critical(self) -> bool:
        """Whether only d - 1 generators are allowed, which makes the polyphase matrix square."""
        return self.generators == self.dilation - 1

    @property
    def needs_square(self) -> bool:
        """Whether a symmetric tight bank must have fewer generators than the d + 1 that every sub-QMF filter has."""
        return self.symmetric and self.generators is not None and self.generators <= self.dilation

    @property
    def square_types(self) -> list[str]:
        """The types of square that so few generators allow."""
        if self.is_critical:
            return ["0"]
        return [name for name in SQUARE_TYPES if name != "0"]

    # The proofs that some lengths are impossible.

    @abstractmethod
    def least_length(self) -> int:
        """No shorter bank has taps enough. This is the certificate `count`."""

    @abstractmethod
    def obstructions(self, proposal: Proposal) -> Iterator[Finding]:
        """The reasons why no length will do. This is the certificate `obstruction`."""

    def certifiers(self) -> dict[str, Certifier]:
        """The other kinds of certificate that are sound for this question, by name. No other kind is accepted."""
        return {}

    def generator_needs(self) -> Iterator[Finding]:
        """Each reason with the generators that it shows to be `needed` at every length, from the weakest up."""
        yield {"reason": "generators", "needed": self.dilation - 1}

    def generators_bound(self) -> int:
        return max(finding["needed"] for finding in self.generator_needs())

    def too_few_generators(self) -> Iterator[Finding]:
        for finding in self.generator_needs():
            if self.generators and self.generators < finding["needed"]:
                yield finding

    def certify(self, proposal: Proposal) -> Certificate | None:
        """The proposal as a certificate, if exact arithmetic bears it out. Every proof passes through here."""
        kind = str(proposal.get("kind"))
        try:
            if kind == "count":
                return count.certify(self.least_length(), proposal)
            if kind == "obstruction":
                return obstruction.certify(self.obstructions(proposal), proposal)
            if kind in self.certifiers():
                return self.certifiers()[kind](proposal)
        except Malformed:
            pass
        return None

    # The banks that answer it.

    def sides(self, bank: Bank) -> list[Side]:
        """The sides of a bank that the question is about."""
        return [Side("the bank", bank.synthesis, self.moments, self.sum_rules, self.symmetric)]

    def length_of(self, bank: Bank) -> int:
        """The length that the question minimises."""
        return bank.length

    def own_faults(self, bank: Bank) -> Iterator[str]:
        """How a bank falls short of what only this kind of question demands."""
        yield from ()

    def faults(self, bank: Bank) -> Iterator[str]:
        """One line for each way in which the bank, measured afresh, does not answer the question."""
        misfit = self._misfit(bank)
        if misfit:
            yield misfit
            return
        for side in self.sides(bank):
            yield from conformity.side_faults(side, self.lattice)
        if self.generators and len(bank.highpass) > self.generators:
            yield f"the bank has {len(bank.highpass)} generators, more than {self.generators}"
        length = self.length_of(bank)
        if not (self.min_length or 1) <= length <= (self.max_length or MAX_LENGTH):
            yield f"the length {length} is outside the lengths asked for"
        if not self.has_theta and bank.theta and polynomial(bank.theta) - 1:
            yield "theta is not 1"
        yield from self.own_faults(bank)

    def _misfit(self, bank: Bank) -> str | None:
        """Why the bank is not even of the kind that was asked for."""
        if bank.is_rational:
            return "the bank is rational, and a spec asks for finite filters"
        residual = bank.properties["residual"]
        if residual >= float(ACCURACY):
            return f"the bank's residual is {residual:.1e}, not below {float(ACCURACY):.0e}"
        lattice = lattice_of(bank)
        if lattice != self.lattice:
            return f"the bank's dilation is {matrix_text(lattice.matrix)}, not {matrix_text(self.lattice.matrix)}"
        if self.is_tight and (bank.dual_lowpass or bank.dual_highpass):
            return "the bank is not tight: it has a dual side"
        if not self.is_tight and not bank.dual_highpass:
            return "the bank has no dual side"
        return None

    def family_faults(self, bank: Bank, family: DualFamily) -> Iterator[str]:
        """What is wrong with a result's family of banks."""
        yield "only a dual in one variable has a family"

    def existence(self, bank: Bank, witness: object) -> str:
        """The most that can be proved of a true bank that answers the question: "exact", "enclosure" or "residual"."""
        if self.has_exact_lowpass(bank) and holds_exactly(bank, self.sides(bank)):
            return "exact"
        return self.existence_nearby(bank, witness)

    def has_exact_lowpass(self, bank: Bank) -> bool:
        """Whether the low-pass taps are exactly as this kind of question prescribes, or within its radius."""
        return True

    def existence_nearby(self, bank: Bank, witness: object) -> str:
        """The same as `existence`, for a bank whose printed taps are only near the true ones."""
        return "residual"
