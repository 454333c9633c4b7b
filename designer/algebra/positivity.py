"""Exact decisions of positivity, for polynomials on [0, 1] and for symmetric matrices."""

from collections.abc import Mapping, Sequence
from math import prod

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_poly

from designer.algebra.deadline import checkpoint


def negative_point(poly: fmpq_poly) -> fmpq | None:
    """A rational point of [0, 1] where the polynomial is negative; None is a proof that there is none.

    Squares are divided out, and Descartes' rule of signs counts the other roots on halved intervals.
    """
    if poly == 0:
        return None
    content, factors = poly.numer().factor_squarefree()
    odd = prod((factor for factor, power in factors if power % 2), start=fmpz_poly([content]))
    pending = [(fmpq(0), fmpq(1))]
    for low, high in pending:
        checkpoint()
        middle = (low + high) / 2
        if poly(middle) < 0:
            return middle
        on_unit = fmpq_poly(odd)(fmpq_poly([low, high - low])).numer()
        on_half_line = fmpz_poly(on_unit.coeffs()[::-1])(fmpz_poly([1, 1]))
        if min(on_half_line.coeffs()) < 0:
            pending += [(low, middle), (middle, high)]
    return None


def has_real_root(poly: fmpq_poly) -> bool:
    """FLINT isolates the roots with proof, and gives each real one an imaginary part of exactly 0."""
    return any(root.imag == 0 for root, _ in poly.numer().complex_roots())


def minimum(quadratic: Mapping[tuple[int, int], fmpq], size: int) -> fmpq | None:
    """The least value of the sum of quadratic[i, j] x_i x_j, where x_0 = 1 and x_1 to x_size are any real numbers.

    None if it has no lower bound.

    >>> minimum({(0, 0): fmpq(3), (0, 1): fmpq(-2), (1, 1): fmpq(1)}, 1)
    2
    """
    # x_0 takes the last row and column. Completing the squares of the unknowns then leaves the minimum as the last
    # pivot.
    place = [size, *range(size)]
    matrix = [[fmpq(0)] * (size + 1) for _ in place]
    for (i, j), coefficient in quadratic.items():
        half = fmpq(coefficient) / 2
        matrix[place[i]][place[j]] += half
        matrix[place[j]][place[i]] += half
    diagonal = pivots(matrix)
    if diagonal is None:
        return None
    return diagonal[-1]


def pivots(matrix: Sequence[Sequence[fmpq]]) -> list[fmpq] | None:
    """The diagonal D of L D L^T, or None if the symmetric matrix without its last pivot is not positive semidefinite.

    The last pivot is the minimum of x^T matrix x over the x whose last entry is 1.
    """
    rows = [list(row) for row in matrix]
    found = []
    while rows:
        (pivot, *head), *rest = rows
        if rest and (pivot < 0 or (pivot == 0 and any(entry != 0 for entry in head))):
            return None
        found.append(pivot)
        ratios = [row[0] / pivot if pivot != 0 else 0 for row in rest]
        rows = [
            [x - ratio * y for x, y in zip(row[1:], head, strict=True)] for row, ratio in zip(rest, ratios, strict=True)
        ]
    return found


def is_positive_definite(matrix: fmpq_mat, bits: int) -> bool:
    """True is a proof for a symmetric matrix. False may also mean that so many binary places do not show it.

    Exact pivots of a large matrix have too many digits, so the elimination is rounded down to whole units of 2^-bits.
    That is the exact elimination of a matrix whose entries are off by at most n units, and so whose eigenvalues are off
    by at most n^2. That much is first taken from the diagonal.
    """
    size = matrix.nrows()
    scale = fmpz(2) ** bits
    # Each row from its diagonal entry on.
    rows = [[(entry * scale).floor() for entry in row[i:]] for i, row in enumerate(matrix.tolist())]
    for row in rows:
        row[0] -= size * size
    for i in range(size):
        checkpoint()
        pivot, *others = rows[i]
        if pivot <= 0:
            return False
        for j, factor in enumerate(others):
            below = zip(rows[i + 1 + j], others[j:], strict=True)
            rows[i + 1 + j] = [entry - factor * above // pivot for entry, above in below]
    return True
