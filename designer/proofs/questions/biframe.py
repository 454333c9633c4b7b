"""A bi-frame in one variable: both sides' high-pass filters are sought, and perhaps the low-pass filters too."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from designer.algebra.laurent import ONE
from designer.banks.bank import Bank
from designer.banks.filter import symbol
from designer.proofs import conformity
from designer.proofs.certificates import obstruction, splitting
from designer.proofs.certificates.fields import Finding, Proposal
from designer.proofs.conformity import Side
from designer.proofs.constraints.mask import Mask
from designer.proofs.constraints.pairs import Zeros
from designer.proofs.existence.exact import is_given
from designer.proofs.existence.pairs import are_enclosed
from designer.proofs.questions.question import Certifier, Question


@dataclass(frozen=True, kw_only=True)
class Biframe(Question):
    """With `filter_bank`, the bank need only reconstruct, and need not be a pair of frames."""

    dual_moments: int
    filter_bank: bool

    is_tight = False

    def sides(self, bank: Bank) -> list[Side]:
        dual = Side("the dual side", bank.analysis, self.dual_moments, 0, self.symmetric)
        return [*super().sides(bank), dual]

    def own_faults(self, bank: Bank) -> Iterator[str]:
        return conformity.frame_faults(bank, self.filter_bank)


@dataclass(frozen=True, kw_only=True)
class FreeBiframe(Biframe):
    """Theta is 1. The defect of a bi-frame has no sign, so no certificate of a tight bank applies."""

    @property
    def zeros(self) -> Zeros:
        rules = max(self.dual_moments, self.sum_rules)
        return Zeros(self.dilation, rules, self.moments, self.moments + self.dual_moments)

    def least_length(self) -> int:
        return self.zeros.least_length()

    def obstructions(self, proposal: Proposal) -> Iterator[Finding]:
        return obstruction.rank_too_low(self.generators, self.dilation)

    def certifiers(self) -> dict[str, Certifier]:
        if self.symmetric:
            return {"splitting": partial(splitting.certify, self.zeros)}
        return {}

    def existence_nearby(self, bank: Bank, witness: object) -> str:
        is_wavelet = self.dilation == 2 and len(bank.highpass) == 1
        if is_wavelet and are_enclosed(self.zeros, symbol(bank.lowpass), symbol(bank.analysis[0]), self.symmetric):
            return "enclosure"
        return "residual"


@dataclass(frozen=True, kw_only=True)
class GivenBiframe(Biframe):
    lowpass: Mask
    dual_lowpass: Mask

    def least_length(self) -> int:
        lowpass_lengths = self.lowpass.symbol.length, self.dual_lowpass.symbol.length
        return max(*lowpass_lengths, self.moments + 1, self.dual_moments + 1)

    def obstructions(self, proposal: Proposal) -> Iterator[Finding]:
        yield from obstruction.rank_too_low(self.generators, self.dilation)
        yield from obstruction.unfit_filter(self.lowpass, max(self.dual_moments, self.sum_rules), self.symmetric)
        yield from obstruction.unfit_filter(self.dual_lowpass, self.moments, self.symmetric, "dual ")
        if not self.has_theta:
            yield from obstruction.no_mep_bank(self.lowpass, self.dual_lowpass, self.moments + self.dual_moments)
        yield from self.too_few_generators()

    def generator_needs(self) -> Iterator[Finding]:
        """With d - 1 generators the polyphase matrices are square, and so inverse to each other in either order."""
        yield from super().generator_needs()
        a, dual = self.lowpass, self.dual_lowpass
        is_biorthogonal = (a.symbol.adjoint() * dual.symbol).aliased(self.dilation) == ONE
        if not self.has_theta and a.is_exact and dual.is_exact and not is_biorthogonal:
            yield {"reason": "not biorthogonal", "needed": self.dilation}

    def own_faults(self, bank: Bank) -> Iterator[str]:
        yield from conformity.given_faults("low-pass", self.lowpass, bank.lowpass)
        yield from conformity.given_faults("dual low-pass", self.dual_lowpass, bank.analysis[0])
        yield from super().own_faults(bank)

    def has_exact_lowpass(self, bank: Bank) -> bool:
        has_lowpass = is_given(bank.lowpass, self.lowpass, self.lattice)
        return has_lowpass and is_given(bank.analysis[0], self.dual_lowpass, self.lattice)
