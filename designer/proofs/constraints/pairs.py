"""The two free low-pass filters of a bi-frame under the MEP: a for the synthesis, and a~ for the analysis.

If the synthesis side has V moments and the analysis side W, then a has m >= W sum rules, a~ has n >= V, and the
product conj(a) a~ is 1 + O(w^(V + W)) (Daubechies and Han 2004, Lemma 2.3).
"""

from dataclasses import dataclass
from math import comb

from flint import fmpq, fmpq_poly

from designer.algebra.laurent import ONE, Laurent, Z, box
from designer.algebra.quadratics import Form, Quadratics
from designer.banks.masks.line import flat_factor


@dataclass(frozen=True)
class Zeros:
    """What the moments demand of the two filters: m, n and V + W."""

    dilation: int
    rules: int
    dual_rules: int
    flatness: int

    def least_length(self) -> int:
        """Each phase of the product weighs polynomials of degree below V + W as the point 0 does.

        A phase without a tap there needs V + W taps for that, and so the product has at least d (V + W) - 1.
        """
        of_product = -(-self.dilation * self.flatness // 2)
        return max(of_product, max(self.rules, self.dual_rules) * (self.dilation - 1) + 1)

    def degrees(self, length: int) -> tuple[int, int]:
        """For symmetric filters of this length, the degrees in y of P and Q, their factors beside the zeros."""
        spare = [length - 1 - rules * (self.dilation - 1) for rules in (self.rules, self.dual_rules)]
        return spare[0] // 2, spare[1] // 2

    def taylor(self, length: int) -> fmpq_poly:
        """T, which P Q must equal modulo y^k, where 2k >= V + W. Its coefficients are positive."""
        terms = (self.flatness + 1) // 2
        half_steps = sum((length - 1 - rules * (self.dilation - 1)) % 2 for rules in (self.rules, self.dual_rules))
        of_splines = flat_factor(self.rules + self.dual_rules, terms, self.dilation)
        return of_splines.mul_low(flat_factor(half_steps, terms), terms)


@dataclass(frozen=True)
class LowpassSpace:
    """The filters on one support that sum to 1 and have so many sum rules: the first member plus any of the others."""

    dilation: int
    rules: int
    start: int
    length: int
    symmetric: bool

    @property
    def spare_taps(self) -> int:
        return self.length - 1 - self.rules * (self.dilation - 1)

    @property
    def members(self) -> list[Laurent]:
        spline = (box(self.dilation) ** self.rules).shift(self.start)
        last = self.spare_taps
        if self.symmetric:
            first, *others = [(Z**k + Z ** (last - k)) / 2 for k in range(last // 2, -1, -1)]
        else:
            first, *others = [Z**k for k in range(last + 1)]
        return [spline * first, *(spline * (other - first) for other in others)]


def pair_system(space: LowpassSpace, dual_space: LowpassSpace, flatness: int, is_biorthogonal: bool) -> Quadratics:
    """That the product is flat or, more than that, that its aliases add up to 1. The unknowns are a's, then a~'s."""
    members, dual_members = space.members, dual_space.members
    size = len(members) - 1
    first = dual_space.start - space.start - space.length + 1

    def conditions(product: Laurent) -> dict[int, fmpq]:
        if is_biorthogonal:
            return dict(product.aliased(space.dilation).items())
        return {k: sum(comb(n - first, k) * tap for n, tap in product.items()) for k in range(flatness)}

    wanted = {0: fmpq(1)} if is_biorthogonal else conditions(ONE)
    equations: dict[int, Form] = {key: {(0, 0): -value} for key, value in wanted.items()}
    for i, f in enumerate(members):
        for j, g in enumerate(dual_members):
            term = (i, size + j) if j else (0, i)
            for key, value in conditions(f.adjoint() * g).items():
                equation = equations.setdefault(key, {})
                equation[term] = equation.get(term, 0) + value
    return Quadratics(size + len(dual_members) - 1, tuple(equations.values())).independent()
