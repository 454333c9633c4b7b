"""A tight bank in one variable on a given low-pass filter, under UEP or OEP."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from flint import fmpq

from designer.banks.bank import Bank, symbols, theta_of
from designer.banks.demands import Demands
from designer.banks.filter import symbol
from designer.proofs import conformity
from designer.proofs.certificates import determinant, gram, obstruction
from designer.proofs.certificates.demands import unmet_by
from designer.proofs.certificates.fields import Finding, Proposal
from designer.proofs.constraints.band import TightIdentity
from designer.proofs.constraints.mask import Mask, given_mask
from designer.proofs.constraints.square import odd_roots
from designer.proofs.existence import ACCURACY, layout
from designer.proofs.existence.completion import can_complete
from designer.proofs.existence.exact import interpolates, is_given
from designer.proofs.questions.question import Certifier, Question

_MAX_ENCLOSED = 96
"""The longest bank whose existence is tested by intervals."""


@dataclass(frozen=True, kw_only=True)
class GivenTight(Question):
    lowpass: Mask
    demands: Demands

    @property
    def identity(self) -> TightIdentity:
        return TightIdentity(self.lowpass, self.moments, self.symmetric, self.has_theta)

    @property
    def has_square_determinant(self) -> bool:
        """Whether det M must be a square; see `constraints.determinant`."""
        return self.has_theta and self.dilation == 2 and self.needs_square

    def least_length(self) -> int:
        """Only a high-pass filter can cancel the top lag of theta(z^d) |a|^2, and v moments need v + 1 taps."""
        length = self.lowpass.symbol.length
        if self.has_theta:
            length += self.dilation * self.lowpass.theta_degree(self.moments)
        return max(length, self.moments + 1)

    def generator_needs(self) -> Iterator[Finding]:
        """Daubechies, Han, Ron and Shen 2003, Theorem 3.8, and Petukhov 2003, Theorem 1."""
        yield from super().generator_needs()
        mask = self.lowpass
        if self.has_theta:
            if mask.is_dyadic_spline:
                yield {"reason": "spline generator", "needed": 2}
        elif mask.defect.peak() > mask.defect_blur:
            yield {"reason": "not QMF", "needed": self.dilation}
            if self.symmetric and self.dilation == 2 and mask.is_exact and odd_roots(mask.defect.in_y()):
                yield {"reason": "Petukhov", "needed": 3}

    def obstructions(self, proposal: Proposal) -> Iterator[Finding]:
        yield from obstruction.rank_too_low(self.generators, self.dilation)
        yield from obstruction.unfit_filter(self.lowpass, self.needed_sum_rules, self.symmetric)
        if not self.has_theta:
            yield from obstruction.no_uep_bank(self.lowpass, self.moments, self.generators, self.symmetric)
        elif self.is_critical and self.lowpass.is_dyadic_spline:
            yield {"reason": "spline generator"}
        yield from unmet_by(self.lowpass, self.demands)

    def certifiers(self) -> dict[str, Certifier]:
        certifiers: dict[str, Certifier] = {}
        if self.lowpass.is_exact:
            certifiers["gram"] = partial(gram.certify, self.identity)
            if self.has_square_determinant:
                certifiers["determinant"] = partial(determinant.certify, self.lowpass, self.moments, self.square_types)
        return certifiers

    def own_faults(self, bank: Bank) -> Iterator[str]:
        yield from conformity.given_faults("low-pass", self.lowpass, bank.lowpass)
        yield from conformity.theta_faults(bank)
        yield from conformity.demand_faults(symbol(bank.lowpass), self.dilation, self.demands)

    def has_exact_lowpass(self, bank: Bank) -> bool:
        if self.demands.interpolating and not interpolates(bank.lowpass, self.dilation):
            return False
        return is_given(bank.lowpass, self.lowpass, self.lattice)

    def existence_nearby(self, bank: Bank, witness: object) -> str:
        """The given filter itself is completed, or the bank's own equations are enclosed."""
        mask = self._exact_lowpass()
        if mask is None or (symbol(bank.lowpass) - mask.symbol).peak() > ACCURACY:
            return "residual"
        is_completion = bank.theta is None and bank.length == mask.symbol.length
        if is_completion and can_complete(mask.defect, self.dilation, self.generators, self.symmetric):
            if mask.flatness >= self.moments:
                return "exact"
            return "residual"
        identity = replace(self.identity, mask=mask)
        if bank.length <= _MAX_ENCLOSED and layout.is_enclosed(identity, theta_of(bank), symbols(bank.highpass)):
            return "enclosure"
        return "residual"

    def _exact_lowpass(self) -> Mask | None:
        """The given filter without its radius, if it is rational and has what the question demands of it."""
        if self.lowpass.symbol(1) != 1 or self.lowpass.source is None:
            return None
        mask = given_mask(self.lowpass.source, self.dilation, fmpq(0))
        if not mask.is_exact or any(obstruction.unfit_filter(mask, self.needed_sum_rules, self.symmetric)):
            return None
        if any(unmet_by(mask, Demands(interpolating=self.demands.interpolating))):
            return None
        return mask
