"""Floating-point coordinates for an exact affine family that is badly conditioned in its own parameters."""

import math

import numpy as np
from flint import arb, arb_mat, fmpq_mat

from designer.algebra.linear import Vector, approximate_inverse, cholesky, multiplied
from designer.algebra.numbers import rational, rounded
from designer.algebra.turns import working_precision
from designer.programs.numerics.solver import Floats


class Coordinates:
    """Given rows that act on (1, t), the x for which the rows' columns are orthonormal in the mean and x = 0 is the
    least-squares point. The change of variables is made in high precision."""

    def __init__(self, rows: arb_mat | fmpq_mat, bits: int) -> None:
        self.size, self.bits = rows.ncols() - 1, bits
        self._map, self._stretch = arb_mat([[1]]), 0
        if not self.size:
            return
        with working_precision(bits):
            gram = _gram(arb_mat(rows)).tolist()
            upper = cholesky([row[1:] for row in gram[1:]])
            inverse = approximate_inverse(upper)
            centre = (inverse * (inverse.transpose() * arb_mat([[-row[0]] for row in gram[1:]]))).entries()
            lower_rows = ([offset, *row] for offset, row in zip(centre, inverse.tolist(), strict=True))
            self._map = arb_mat([[1] + [0] * self.size, *lower_rows]).mid()
            self._stretch = math.ceil(float(sum((abs(e) for row in upper for e in row), arb(0)).log()) / math.log(2))

    def floats(self, rows: arb_mat | fmpq_mat) -> Floats:
        """Rows that act on (1, t), made to act on (1, x)."""
        with working_precision(self.bits):
            entries = multiplied(arb_mat(rows), self._map).entries()
        return np.array([float(entry) for entry in entries]).reshape(rows.nrows(), self.size + 1)

    def exact(self, x: Floats, accuracy: float) -> Vector:
        """A short rational t within about `accuracy` of x, measured in x."""
        with working_precision(self.bits):
            t = (self._map * arb_mat([[1.0], *([float(value)] for value in x)])).entries()[1:]
        return [rounded(rational(value), self._stretch - math.floor(math.log2(accuracy))) for value in t]


def _gram(rows: arb_mat) -> arb_mat:
    """The mean of the rows' outer products, a few rows at a time so that the time limit is heeded."""
    total, listed = arb_mat(rows.ncols(), rows.ncols()), rows.tolist()
    for i in range(0, len(listed), 128):
        block = arb_mat(listed[i : i + 128])
        total += multiplied(block.transpose(), block)
    return (total / len(listed)).mid()


def independent_rows(matrix: Floats, gap: float = 1e-10) -> list[int]:
    """The numbers of rows that span all the others, as far as doubles can tell."""
    from scipy.linalg import qr

    if not matrix.any():
        return []
    sizes = np.linalg.norm(matrix, axis=1, keepdims=True)
    upper, order = qr((matrix / np.where(sizes > 1e-30, sizes, 1)).T, mode="r", pivoting=True)
    return sorted(order[: np.count_nonzero(abs(np.diag(upper)) > gap)].tolist())
