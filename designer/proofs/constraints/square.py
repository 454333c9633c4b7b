"""The condition that a polynomial in u = sin^2(dw/2) is |s|^2 for a symmetric or antisymmetric s."""

from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement

from flint import fmpq, fmpq_poly

from designer.algebra.laurent import ONE, Laurent, Z
from designer.algebra.quadratics import Form, Quadratics

SQUARE_TYPES = {
    "1": fmpq_poly([1]),
    "u": fmpq_poly([0, 1]),
    "1-u": fmpq_poly([1, -1]),
    "u(1-u)": fmpq_poly([0, 1, -1]),
    "0": fmpq_poly([]),
}
"""The c in g / u^v = c S^2, where g is the QMF defect and u = sin^2(dw/2). Type "0" is a QMF."""


def square_system(terms: Mapping[tuple[int, int], fmpq_poly], size: int, top: int, kind: str) -> Quadratics:
    """The sum of terms[i, j] q_i q_j = c S^2, with q_0 = 1: one equation for each power of u up to the top one.

    The unknowns are that many q, then S's coefficients.
    """
    equations: list[Form] = [{} for _ in range(top + 1)]
    every, weight = dict(terms), SQUARE_TYPES[kind]
    count = max(0, (top - weight.degree()) // 2 + 1) if weight else 0
    for i, j in combinations_with_replacement(range(count), 2):
        every[size + 1 + i, size + 1 + j] = weight.left_shift(i + j) * (-1 if i == j else -2)
    for term, poly in every.items():
        for power, coefficient in enumerate(poly.coeffs()):
            if coefficient != 0:
                equations[power][term] = coefficient
    return Quadratics(size + count, tuple(equations))


def square_root(moments: int, kind: str, coefficients: Sequence[fmpq]) -> Laurent:
    """The symmetric or antisymmetric factor of u^v c S^2, in z^d."""
    ends = ((ONE - Z) / 2) ** (moments + kind.startswith("u")) * ((ONE + Z) / 2) ** ("1-u" in kind)
    return ends * Laurent.from_y(fmpq_poly(list(coefficients)))


def odd_roots(defect: fmpq_poly) -> int:
    """How many roots u of odd multiplicity the defect has, apart from 0 and 1, which are double roots in z."""
    factors = [factor for factor, power in defect.factor_squarefree()[1] if power % 2] if defect else []
    return sum(factor.degree() - (factor(0) == 0) - (factor(1) == 0) for factor in factors)
