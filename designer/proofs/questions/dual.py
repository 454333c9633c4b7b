"""The analysis side for a given synthesis bank."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from designer.banks.bank import Bank, symbols, terms_of, theta_of
from designer.forks import cached_property
from designer.proofs import conformity
from designer.proofs.certificates import obstruction, placements
from designer.proofs.certificates.fields import Finding, Proposal
from designer.proofs.conformity import Side
from designer.proofs.constraints.dual import DualEquations
from designer.proofs.constraints.mask import Mask
from designer.proofs.dual_family import DualFamily, family_faults
from designer.proofs.existence import ACCURACY
from designer.proofs.questions.question import Certifier, Question


@dataclass(frozen=True, kw_only=True)
class AnyDual(Question):
    """What duals share in any number of variables. The moments, sum rules and length are the dual side's."""

    synthesis: Bank
    filter_bank: bool

    is_tight = False

    def sides(self, bank: Bank) -> list[Side]:
        return [Side("the dual side", bank.analysis, self.moments, self.sum_rules, self.symmetric)]

    def length_of(self, bank: Bank) -> int:
        return max(f.length for f in bank.analysis)

    def own_faults(self, bank: Bank) -> Iterator[str]:
        yield from conformity.frame_faults(bank, self.filter_bank)
        if terms_of(bank).synthesis != terms_of(self.synthesis).synthesis:
            yield "the synthesis side is not the given one"


@dataclass(frozen=True, kw_only=True)
class Dual(AnyDual):
    """In one variable. If the dual low-pass filter is given and there is a theta, then theta is sought."""

    lowpass: Mask
    dual_lowpass: Mask | None
    properties: tuple[int, ...]

    @cached_property
    def equations(self) -> DualEquations:
        return DualEquations(
            self.synthesis,
            self.lowpass,
            self.dual_lowpass,
            self.has_theta,
            self.moments,
            self.sum_rules,
            self.symmetric,
            self.properties,
        )

    def least_length(self) -> int:
        if self.dual_lowpass:
            lowpass_length = self.dual_lowpass.symbol.length
        else:
            lowpass_length = self.equations.zeros(0).length
        return max(lowpass_length, self.equations.moments + 1)

    def obstructions(self, proposal: Proposal) -> Iterator[Finding]:
        yield from obstruction.too_few_sum_rules(self.lowpass.sum_rules, self.equations.moments)
        if self.dual_lowpass:
            yield from obstruction.unfit_filter(self.dual_lowpass, self.sum_rules, self.symmetric, "dual ")
        if self.equations.is_exact and not self.has_theta:
            yield from obstruction.no_inverse(self.equations.shapes, self.dilation)

    def certifiers(self) -> dict[str, Certifier]:
        return {"placements": partial(placements.certify, self.equations)}

    def own_faults(self, bank: Bank) -> Iterator[str]:
        yield from super().own_faults(bank)
        theta = theta_of(bank)
        if not self.equations.seeks_theta and (theta - self.equations.theta).peak() > ACCURACY:
            yield "theta is not the one that the spec fixes"
        if self.dual_lowpass:
            yield from conformity.given_faults("dual low-pass", self.dual_lowpass, bank.analysis[0])
        for number in self.equations.lacking_properties(theta, symbols(bank.analysis)):
            yield f"the dual lacks property {number}"

    def family_faults(self, bank: Bank, family: DualFamily) -> Iterator[str]:
        return family_faults(self.equations, bank, family)
