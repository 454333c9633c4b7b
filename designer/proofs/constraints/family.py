"""The free low-pass filter: every candidate of one length, with its known zeros divided out.

A tight UEP bank with v moments has m >= v sum rules, and 1 - |a|^2 = O(y^v), where y = sin^2(w/2) (Daubechies, Han, Ron
and Shen 2003, Theorem 2.11). Both are linear conditions: on a if it is symmetric, and on |a|^2 otherwise.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement

from flint import fmpq, fmpq_poly

from designer.algebra.laurent import ONE, Laurent, Y, box
from designer.algebra.linear import combination
from designer.algebra.quadratics import Quadratics
from designer.banks.masks.line import flat_factor
from designer.forks import cached_property
from designer.proofs.constraints.square import square_system


@dataclass(frozen=True)
class Family:
    """All solutions of those conditions at one length. A member is the filter a if symmetric, and else |a|^2.

        member = zeros * (T(y) + y^v sum_k q_k cos kw),   for any real q

    The sum rules say that `zeros` is a factor. Flatness says that the member is 1 + O(y^v), which fixes the other
    factor's terms below y^v: they are T, the Taylor polynomial of 1 / zeros. Its higher terms are free.

    A symmetric family holds the shorter filters of its parity too; the other holds all shorter ones.
    """

    dilation: int
    moments: int
    rules: int
    length: int
    symmetric: bool

    @property
    def _spare_taps(self) -> int:
        """Each sum rule takes d - 1 taps."""
        return self.length - 1 - self.rules * (self.dilation - 1)

    @property
    def degree(self) -> int:
        """The degree in y of the factor beside the zeros."""
        if self.symmetric:
            return self._spare_taps // 2
        return self._spare_taps

    @property
    def half_step(self) -> int:
        """1 if that factor would be symmetric of even length, and so has one more zero at w = pi. Else 0."""
        if self.symmetric:
            return self._spare_taps % 2
        return 0

    @property
    def size(self) -> int:
        """The number of unknowns q."""
        return self.degree - self.moments + 1

    @property
    def is_empty(self) -> bool:
        """T is a Taylor polynomial of a product of powers of 1 / (1 - y / y_j), so it has all of its v terms."""
        return self.size < 0

    @cached_property
    def zeros(self) -> Laurent:
        """The factor that the sum rules force. A symmetric member starts at z^0, and |a|^2 is centred there."""
        spline = box(self.dilation) ** self.rules * box(2) ** self.half_step
        if self.symmetric:
            return spline.shift(self.degree)
        return spline * spline.adjoint()

    @cached_property
    def taylor(self) -> fmpq_poly:
        """T, as a polynomial in y."""
        order = self.rules if self.symmetric else 2 * self.rules
        of_spline = flat_factor(order, self.moments, self.dilation)
        of_half_step = flat_factor(self.half_step, self.moments)
        return of_spline.mul_low(of_half_step, self.moments)

    @cached_property
    def cofactors(self) -> list[Laurent]:
        """The factor beside the zeros: its value at q = 0, then the direction of each unknown."""
        return [Laurent.from_y(self.taylor), *flat_directions(self.moments, self.degree)]

    @cached_property
    def members(self) -> list[Laurent]:
        """The member at q = 0, then the direction of each unknown."""
        return [self.zeros * cofactor for cofactor in self.cofactors]

    def cofactor(self, q: Sequence[fmpq]) -> Laurent:
        return combination([fmpq(1), *q], self.cofactors)

    def member(self, q: Sequence[fmpq]) -> Laurent:
        return self.zeros * self.cofactor(q)

    def power(self, q: Sequence[fmpq]) -> Laurent:
        """|a|^2."""
        member = self.member(q)
        if self.symmetric:
            return member * member.adjoint()
        return member

    def defect(self, q: Sequence[fmpq]) -> Laurent:
        """The QMF defect g = 1 - sum_j |a(w + 2 pi j / d)|^2, as a polynomial in z^d."""
        return 1 - self.power(q).aliased(self.dilation)

    @cached_property
    def defect_terms(self) -> dict[tuple[int, int], Laurent]:
        """For a symmetric family, g as a quadratic in q: the coefficient of q_i q_j for i <= j, with q_0 = 1."""
        terms = {}
        for (i, f), (j, g) in combinations_with_replacement(enumerate(self.members), 2):
            product = (f * g.adjoint()).aliased(self.dilation)
            # Both are symmetric about one point, so the two cross terms are equal.
            copies = 1 if i == j else 2
            terms[i, j] = product * -copies
        terms[0, 0] += ONE
        return terms

    @cached_property
    def _reduced_terms(self) -> dict[tuple[int, int], fmpq_poly]:
        """The same for g / u^v, as polynomials in u = sin^2(dw/2)."""
        return {term: g.in_y().right_shift(self.moments) for term, g in self.defect_terms.items()}

    def square_system(self, square_type: str) -> Quadratics:
        """g / u^v = c S^2, one equation for each power of u. The unknowns are q, then S's coefficients."""
        degree = (self.length - 1) // self.dilation - self.moments
        return square_system(self._reduced_terms, self.size, degree, square_type)


def flat_directions(order: int, degree: int) -> list[Laurent]:
    """A basis of the polynomials in y up to this degree that vanish to this order at y = 0: y^order cos kw."""
    flat = Y**order
    return [flat * (ONE.shift(k) + ONE.shift(-k)) / 2 for k in range(degree - order + 1)]


@dataclass(frozen=True)
class Families:
    """The family at each length. `is_qmf` says that the bank has only d - 1 generators, which makes its defect 0."""

    dilation: int
    moments: int
    sum_rules: int
    symmetric: bool
    is_qmf: bool

    def at(self, length: int, rules: int = 0) -> Family:
        """Every candidate of this length, or those among them that have so many sum rules."""
        rules = max(rules, self.sum_rules, self.moments)
        # A QMF is as flat at w = 0 as it is at the aliases.
        moments = rules if self.is_qmf else self.moments
        if self.symmetric and self.dilation == 2:
            # Here a half step is one more sum rule.
            rules += (length - 1 - rules) % 2
        return _family(self.dilation, moments, rules, length, self.symmetric)


_family = lru_cache(maxsize=32)(Family)
