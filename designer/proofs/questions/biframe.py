"""A bi-frame in one variable on two given low-pass filters: both sides' high-pass filters are sought."""

from collections.abc import Iterator
from dataclasses import dataclass

from designer.banks.bank import Bank
from designer.proofs import conformity
from designer.proofs.certificates import obstruction
from designer.proofs.certificates.fields import Finding, Proposal
from designer.proofs.conformity import Side
from designer.proofs.constraints.mask import Mask
from designer.proofs.existence.exact import is_given
from designer.proofs.questions.question import Question


@dataclass(frozen=True, kw_only=True)
class GivenBiframe(Question):
    """With `filter_bank`, the bank need only reconstruct, and need not be a pair of frames."""

    lowpass: Mask
    dual_lowpass: Mask
    dual_moments: int
    filter_bank: bool

    is_tight = False

    def least_length(self) -> int:
        lowpass_lengths = self.lowpass.symbol.length, self.dual_lowpass.symbol.length
        return max(*lowpass_lengths, self.moments + 1, self.dual_moments + 1)

    def obstructions(self, proposal: Proposal) -> Iterator[Finding]:
        yield from obstruction.rank_too_low(self.generators, self.dilation)
        yield from obstruction.unfit_filter(self.lowpass, max(self.dual_moments, self.sum_rules), self.symmetric)
        yield from obstruction.unfit_filter(self.dual_lowpass, self.moments, self.symmetric, "dual ")
        if not self.has_theta:
            yield from obstruction.no_mep_bank(self.lowpass, self.dual_lowpass, self.moments + self.dual_moments)

    def sides(self, bank: Bank) -> list[Side]:
        dual = Side("the dual side", bank.analysis, self.dual_moments, 0, self.symmetric)
        return [*super().sides(bank), dual]

    def own_faults(self, bank: Bank) -> Iterator[str]:
        yield from conformity.given_faults("low-pass", self.lowpass, bank.lowpass)
        yield from conformity.given_faults("dual low-pass", self.dual_lowpass, bank.analysis[0])
        yield from conformity.frame_faults(bank, self.filter_bank)

    def has_exact_lowpass(self, bank: Bank) -> bool:
        has_lowpass = is_given(bank.lowpass, self.lowpass, self.lattice)
        return has_lowpass and is_given(bank.analysis[0], self.dual_lowpass, self.lattice)
