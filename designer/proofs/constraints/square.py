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


def square_system(terms: Mapping[tuple[int, int], fmpq_poly], size: int, degree: int, square_type: str) -> Quadratics:
    """The sum of terms[i, j] q_i q_j = c S^2, with q_0 = 1: one equation for each power of u up to the degree.

    The unknowns are that many q, then S's coefficients.
    """
    c = SQUARE_TYPES[square_type]
    root_size = 0
    if c:
        root_size = max(0, (degree - c.degree()) // 2 + 1)
    difference = dict(terms)
    for i, j in combinations_with_replacement(range(root_size), 2):
        copies = 1 if i == j else 2
        difference[size + 1 + i, size + 1 + j] = c.left_shift(i + j) * -copies

    equations: list[Form] = [{} for _ in range(degree + 1)]
    for term, poly in difference.items():
        for power, coefficient in enumerate(poly.coeffs()):
            if coefficient != 0:
                equations[power][term] = coefficient
    return Quadratics(size + root_size, tuple(equations))


def square_root(moments: int, square_type: str, coefficients: Sequence[fmpq]) -> Laurent:
    """The symmetric or antisymmetric factor of u^v c S^2, in z^d."""
    zeros_at_0 = moments + square_type.startswith("u")
    zeros_at_1 = int("1-u" in square_type)
    ends = ((ONE - Z) / 2) ** zeros_at_0 * ((ONE + Z) / 2) ** zeros_at_1
    return ends * Laurent.from_y(fmpq_poly(list(coefficients)))


def odd_roots(defect: fmpq_poly) -> int:
    """How many roots u of odd multiplicity the defect has, apart from 0 and 1, which are double roots in z."""
    if not defect:
        return 0
    count = 0
    for factor, multiplicity in defect.factor_squarefree()[1]:
        if multiplicity % 2:
            count += factor.degree() - (factor(0) == 0) - (factor(1) == 0)
    return count
