"""The questions in two and three variables. All have theta = 1, and a length is the longest side of a box."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from flint import fmpq

from designer.banks.bank import Bank
from designer.banks.filter import has_radicals, multivariate
from designer.proofs import conformity
from designer.proofs.certificates.fields import Finding, Proposal, fractions_in
from designer.proofs.certificates.lattice import gram, weights
from designer.proofs.certificates.lattice.generators import generators_needed
from designer.proofs.certificates.lattice.obstruction import not_sub_qmf
from designer.proofs.certificates.obstruction import too_few_sum_rules
from designer.proofs.conformity import Side
from designer.proofs.constraints.lattice.boxes import Box
from designer.proofs.constraints.lattice.family import LatticeFamilies, LatticeFamily
from designer.proofs.constraints.lattice.identity import LatticeIdentity
from designer.proofs.constraints.lattice.mask import LatticeMask
from designer.proofs.existence.exact import is_given
from designer.proofs.existence.lattice import is_enclosed
from designer.proofs.questions.dual import AnyDual
from designer.proofs.questions.question import Certifier, Question


def _room_for_moments(question: Question) -> int:
    """On a box of side n in s variables, the polynomials of degree s (n - 1) are all the functions there are."""
    return 1 + math.ceil(question.moments / question.lattice.dimension)


@dataclass(frozen=True, kw_only=True)
class LatticeTight(Question):
    """What tight banks share. The `group` must keep the low-pass filter."""

    group: str | None

    def sides(self, bank: Bank) -> list[Side]:
        return [replace(side, group=self.group) for side in super().sides(bank)]

    def existence_nearby(self, bank: Bank, witness: object) -> str:
        """The low-pass filter must be rational, and have exactly what the question demands of it."""
        mask = LatticeMask(multivariate(bank.lowpass), self.lattice, fmpq(0))
        if mask.symbol(1) != 1 or has_radicals(bank.lowpass) or not self.has_exact_lowpass(bank):
            return "residual"
        if mask.flatness < self.moments or mask.sum_rules < self.sum_rules:
            return "residual"
        if (self.symmetric or self.group) and not mask.is_invariant(self.group):
            return "residual"
        highpass = [multivariate(f) for f in bank.highpass if f.taps]
        if is_enclosed(mask, highpass):
            return "enclosure"
        return "residual"


@dataclass(frozen=True, kw_only=True)
class FreeLatticeTight(LatticeTight):
    """The low-pass filter is designed too. It is symmetric, or has a group."""

    @property
    def families(self) -> LatticeFamilies:
        return LatticeFamilies(self.lattice, self.group, self.moments, self.sum_rules)

    @property
    def identity(self) -> LatticeIdentity:
        return LatticeIdentity(self.lattice, self.moments, self.symmetric, self.families.at, fmpq(0))

    def least_length(self) -> int:
        """The first box that has a family. Doubling keeps to small boxes where it can, and bisection finishes."""
        least = enough = _room_for_moments(self)
        while enough <= self.length_limit and not self.families.at(enough):
            least = enough + 1
            enough = max(least, min(2 * enough, self.length_limit))
        return least + bisect_left(range(least, enough), True, key=lambda length: bool(self.families.at(length)))

    def obstructions(self, proposal: Proposal) -> Iterator[Finding]:
        return self.too_few_generators()

    def certifiers(self) -> dict[str, Certifier]:
        return {"weights": partial(weights.certify, self.families), "gram": partial(gram.certify, self.identity)}


@dataclass(frozen=True, kw_only=True)
class GivenLatticeTight(LatticeTight):
    lowpass: LatticeMask

    @property
    def identity(self) -> LatticeIdentity:
        """The |b|^2 add up to 1 - |a|^2, so an exact low-pass filter gives its flatness to every high-pass filter."""
        moments = self.moments
        if self.lowpass.is_exact:
            moments = max(moments, self.lowpass.flatness)
        return LatticeIdentity(self.lattice, moments, self.symmetric, self._lowpasses, self.lowpass.radius)

    def _lowpasses(self, length: int) -> list[LatticeFamily]:
        a = self.lowpass.symbol
        if a.length > length:
            return []
        return [LatticeFamily(Box(a.start, a.shape), a)]

    def least_length(self) -> int:
        return max(_room_for_moments(self), self.lowpass.symbol.length)

    def generator_needs(self) -> Iterator[Finding]:
        yield from super().generator_needs()
        yield from generators_needed(self.lowpass)

    def obstructions(self, proposal: Proposal) -> Iterator[Finding]:
        """A proposal may name the `point` at which the filter is not sub-QMF."""
        mask = self.lowpass
        yield from too_few_sum_rules(mask.sum_rules, self.needed_sum_rules)
        if self.symmetric and not mask.is_invariant(None):
            yield {"reason": "symmetry"}
        if self.group and not mask.is_invariant(self.group):
            yield {"reason": "group", "group": self.group}
        point = None
        if "point" in proposal:
            point = fractions_in(proposal, "point")
        yield from not_sub_qmf(mask, point)
        if mask.flatness < self.moments:
            yield {"reason": "flatness", "has": mask.flatness}
        yield from self.too_few_generators()

    def certifiers(self) -> dict[str, Certifier]:
        return {"gram": partial(gram.certify, self.identity)}

    def own_faults(self, bank: Bank) -> Iterator[str]:
        return conformity.given_faults("low-pass", self.lowpass, bank.lowpass)

    def has_exact_lowpass(self, bank: Bank) -> bool:
        return is_given(bank.lowpass, self.lowpass, self.lattice)


@dataclass(frozen=True, kw_only=True)
class LatticeDual(AnyDual):
    """`lowpass` is the synthesis bank's."""

    lowpass: LatticeMask

    def least_length(self) -> int:
        return _room_for_moments(self)

    def obstructions(self, proposal: Proposal) -> Iterator[Finding]:
        return too_few_sum_rules(self.lowpass.sum_rules, self.moments)
