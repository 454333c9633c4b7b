"""A tight UEP bank in one variable, with its low-pass filter designed too."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from designer.algebra.positivity import negative_point
from designer.banks.bank import Bank
from designer.banks.demands import Demands
from designer.banks.filter import symbol
from designer.proofs import conformity
from designer.proofs.certificates import response, squares, weights
from designer.proofs.certificates.demands import conflicts
from designer.proofs.certificates.fields import Finding, Malformed, Proposal
from designer.proofs.constraints.family import Families
from designer.proofs.constraints.response import interpolation_error
from designer.proofs.existence import ACCURACY, quarter_shift
from designer.proofs.existence.completion import Witness, can_complete, has_square_defect
from designer.proofs.existence.exact import interpolates
from designer.proofs.questions.question import Certifier, Question


@dataclass(frozen=True, kw_only=True)
class FreeTight(Question):
    demands: Demands

    @property
    def families(self) -> Families:
        """The low-pass filters that such a bank can have."""
        return Families(self.dilation, self.moments, self.sum_rules, self.symmetric, self.is_critical)

    @property
    def square_is_necessary(self) -> bool:
        """Beyond dilation 2 a square defect is enough for d generators, but is not known to be needed."""
        return self.symmetric and (self.is_critical or self.generators == self.dilation == 2)

    @property
    def takes_quarter_shift(self) -> bool:
        """Whether two symmetric generators are sought, and the bank of length 4V - 2 has all that is asked."""
        has_rules = self.sum_rules <= self.moments + 1 - self.moments % 2
        return self.symmetric and self.generators == self.dilation == 2 and has_rules and not self.demands

    def least_length(self) -> int:
        length = 1
        while self.families.at(length).is_empty:
            length += 1
        return length

    def generator_needs(self) -> Iterator[Finding]:
        """The only symmetric QMF at dilation 2 is Haar's, which has one sum rule."""
        yield from super().generator_needs()
        if self.symmetric and self.dilation == 2 and self.needed_sum_rules > 1:
            yield {"reason": "haar", "needed": 2}
        # With two generators an interpolating filter is cos^2(Nw/2) (Petukhov 2003), which has little of either.
        is_interpolating = self.symmetric and self.demands.interpolating
        if is_interpolating and self.dilation == 2 and (self.moments > 1 or self.sum_rules > 2):
            yield {"reason": "interpolating square", "needed": 3}

    def obstructions(self, proposal: Proposal) -> Iterator[Finding]:
        for finding in self.too_few_generators():
            if finding["reason"] == "haar":
                del finding["needed"]  # Stored certificates do not state it.
            yield finding
        yield from conflicts(self.demands, self.dilation, self.is_critical)

    def certifiers(self) -> dict[str, Certifier]:
        certifiers: dict[str, Certifier] = {}
        if self.symmetric:
            certifiers["weights"] = partial(weights.certify, self.families)
        if self.square_is_necessary:
            certifiers["squares"] = partial(squares.certify, self.families, self.square_types)
        if self.demands.are_linear:
            certifiers["response"] = partial(response.certify, self.families, self.demands)
        return certifiers

    def own_faults(self, bank: Bank) -> Iterator[str]:
        return conformity.demand_faults(symbol(bank.lowpass), self.dilation, self.demands)

    def has_exact_lowpass(self, bank: Bank) -> bool:
        return not self.demands.interpolating or interpolates(bank.lowpass, self.dilation)

    def existence_nearby(self, bank: Bank, witness: object) -> str:
        """The witness names a member of the family near the bank's low-pass filter, to be completed to a bank."""
        try:
            if isinstance(witness, dict) and quarter_shift.KEY in witness:
                is_fit = self.takes_quarter_shift and bank.length == 4 * self.moments - 2
                return "enclosure" if is_fit and quarter_shift.is_enclosed(bank, witness) else "residual"
            rules, point, square_type = Witness.from_json(witness)
        except Malformed:
            return "residual"
        family = self.families.at(bank.length, rules)
        if family.is_empty or len(point) < family.size:
            return "residual"
        q = point[: family.size]
        a = symbol(bank.lowpass)
        printed = a.shift(-a.start) if self.symmetric else a * a.adjoint()
        if (family.member(q) - printed).peak() > ACCURACY:
            return "residual"
        if self.demands.interpolating and (square_type or interpolation_error(family.member(q), self.dilation) != 0):
            return "residual"

        if square_type is None and point == q:
            # Without symmetry the member must be some filter's |a|^2.
            is_filter = self.symmetric or negative_point(family.cofactor(q).in_y()) is None
            if is_filter and can_complete(family.defect(q), self.dilation, self.generators, self.symmetric):
                return "exact"
        is_square = self.needs_square and square_type in (*self.square_types, "0")
        if is_square and has_square_defect(family, str(square_type), point):
            return "enclosure"
        return "residual"
