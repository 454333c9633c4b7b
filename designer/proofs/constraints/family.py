"""The free low-pass filter: every candidate of one length, with its known zeros divided out.

A tight UEP bank with v moments has m >= v sum rules and 1 - |a|^2 = O(y^v) (Daubechies, Han, Ron and Shen 2003,
Theorem 2.11). Both are linear in a if it is symmetric, and in |a|^2 otherwise.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement

from flint import fmpq, fmpq_poly

from designer.algebra.laurent import ONE, Laurent, Y, box
from designer.algebra.linear import combination
from designer.algebra.quadratics import Quadratics
from designer.banks.masks import flat_factor
from designer.banks.spec import Spec
from designer.forks import cached_property
from designer.proofs.constraints.square import SQUARE_TYPES, square_system


@dataclass(frozen=True)
class Family:
    """zeros * (T(y) + y^v sum_k q_k cos kw), for any q: the filter a if symmetric, else |a|^2.

    A symmetric family holds the shorter filters of its parity too; the other holds all shorter ones.
    """

    dilation: int
    moments: int
    rules: int
    length: int
    symmetric: bool

    @property
    def degree(self) -> int:
        """The degree in y of the factor beside the zeros."""
        spare = self.length - 1 - self.rules * (self.dilation - 1)
        return spare // 2 if self.symmetric else spare

    @property
    def half_step(self) -> int:
        """1 if the length's parity forces one more zero at w = pi."""
        return (self.length - 1 - self.rules * (self.dilation - 1)) % 2 if self.symmetric else 0

    @property
    def size(self) -> int:
        """The number of unknowns q. It is negative if no filter of this length has the sum rules and the flatness."""
        # T has positive coefficients, being a Taylor polynomial of a product of powers of 1 / (1 - y / y_j).
        return self.degree - self.moments + 1

    @cached_property
    def zeros(self) -> Laurent:
        spline = box(self.dilation) ** self.rules * box(2) ** self.half_step
        return spline.shift(self.degree) if self.symmetric else spline * spline.adjoint()

    @cached_property
    def taylor(self) -> fmpq_poly:
        order = self.rules if self.symmetric else 2 * self.rules
        return flat_factor(order, self.moments, self.dilation).mul_low(
            flat_factor(self.half_step, self.moments), self.moments
        )

    @cached_property
    def cofactors(self) -> list[Laurent]:
        """The factor beside the zeros: its value at q = 0, then the direction of each unknown."""
        return [Laurent.from_y(self.taylor), *flat_directions(self.moments, self.degree)]

    @cached_property
    def members(self) -> list[Laurent]:
        return [self.zeros * cofactor for cofactor in self.cofactors]

    def cofactor(self, q: Sequence[fmpq]) -> Laurent:
        return combination([fmpq(1), *q], self.cofactors)

    def member(self, q: Sequence[fmpq]) -> Laurent:
        return self.zeros * self.cofactor(q)

    def defect(self, q: Sequence[fmpq]) -> Laurent:
        """The QMF defect g, in z^d."""
        member = self.member(q)
        return 1 - (member * member.adjoint() if self.symmetric else member).aliased(self.dilation)

    @cached_property
    def defect_terms(self) -> dict[tuple[int, int], Laurent]:
        """For a symmetric family, g as a quadratic in q: the coefficient of q_i q_j, with q_0 = 1."""
        terms = {}
        for (i, f), (j, g) in combinations_with_replacement(enumerate(self.members), 2):
            # Both are symmetric about one point, so the two cross terms are equal.
            terms[i, j] = (f * g.adjoint()).aliased(self.dilation) * (-1 if i == j else -2)
        return terms | {(0, 0): terms[0, 0] + ONE}

    @cached_property
    def _reduced_terms(self) -> dict[tuple[int, int], fmpq_poly]:
        return {term: g.in_y().right_shift(self.moments) for term, g in self.defect_terms.items()}

    def square_system(self, kind: str) -> Quadratics:
        """g / u^v = c S^2, one equation for each power of u. The unknowns are q, then S's coefficients."""
        return square_system(self._reduced_terms, self.size, (self.length - 1) // self.dilation - self.moments, kind)


def flat_directions(order: int, degree: int) -> list[Laurent]:
    """A basis of the polynomials in y up to this degree that vanish to this order at y = 0."""
    flat = Y**order
    return [flat * (ONE.shift(k) + ONE.shift(-k)) / 2 for k in range(degree - order + 1)]


def family_of(spec: Spec, length: int, rules: int = 0) -> Family:
    """The candidates for a spec with no given low-pass filter, with more sum rules than it needs if asked."""
    rules = max(rules, spec.sum_rules or 0, spec.moments)
    # A QMF is as flat at w = 0 as it is at the aliases.
    moments = rules if is_critical(spec) else spec.moments
    if spec.symmetric and spec.dilation == 2:
        rules += (length - 1 - rules) % 2
    return _family(spec.dilation, moments, rules, length, spec.symmetric)


_family = lru_cache(maxsize=32)(Family)


def is_critical(spec: Spec) -> bool:
    """Whether the spec allows only d - 1 generators, which makes the polyphase matrix square."""
    return spec.generators == spec.dilation - 1


def needs_square(spec: Spec) -> bool:
    """Whether a symmetric tight spec allows fewer generators than the d + 1 that every sub-QMF filter has."""
    return spec.symmetric and spec.generators is not None and spec.generators <= spec.dilation


def has_symmetric_family(spec: Spec) -> bool:
    return spec.symmetric and spec.lowpass is None and spec.synthesis is None


def square_is_necessary(spec: Spec) -> bool:
    """Beyond dilation 2 a square defect is enough for d generators, but is not known to be needed."""
    return has_symmetric_family(spec) and (is_critical(spec) or spec.generators == spec.dilation == 2)


def square_types(spec: Spec) -> list[str]:
    return ["0"] if is_critical(spec) else [kind for kind in SQUARE_TYPES if kind != "0"]
