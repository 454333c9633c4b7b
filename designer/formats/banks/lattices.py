"""The dilation matrix of a bank whose file states none."""

import math
from functools import cache
from itertools import product

from designer.algebra.lattice import Lattice, Matrix, scalar_matrix
from designer.banks.bank import Bank
from designer.banks.dilations import MATRICES, MAX_DILATION
from designer.banks.filter import Filter, multivariate
from designer.formats.banks.reading import dilation_text
from designer.formats.normalisation import recognised, total_of

_OTHERS: dict[int, list[Matrix]] = {
    2: [
        *MATRICES.values(),
        ((1, 2), (1, -1)),
        ((2, -1), (1, 2)),
        ((2, 1), (-1, 2)),
        ((0, 2), (1, 0)),
        ((0, 1), (2, 0)),
    ],
    3: [((1, 0, 1), (-1, -1, 1), (0, -1, 0)), ((-1, 1, 1), (1, -1, 1), (1, 1, -1))],
}
"""One for each lattice of index 2 in the plane, for the rotated ones of index 3 and 5, and for FCC and BCC."""


@cache
def usual_matrices(dimension: int) -> list[Matrix]:
    """The largest determinant first: a bank for a lattice is one for every finer lattice too."""
    identity = scalar_matrix(1, dimension)
    diagonals = [
        tuple(tuple(factor * x for x in row) for factor, row in zip(factors, identity, strict=True))
        for factors in product(range(2, 5), repeat=dimension)
    ]
    matrices = [*(scalar_matrix(d, dimension) for d in range(2, 9)), *diagonals, *_OTHERS[dimension]]
    fitting = (m for m in dict.fromkeys(matrices) if abs(Lattice(m)) <= MAX_DILATION and Lattice(m).is_expanding)
    return sorted(fitting, key=lambda matrix: -abs(Lattice(matrix)))


def has_sum_rule(f: Filter, matrix: Matrix) -> bool:
    """Whether the cosets' sums are within a few per cent of each other, and not 0."""
    return _spread(f, matrix) < 0.04


def _spread(f: Filter, matrix: Matrix) -> float:
    sums = [float(part(1)) for part in multivariate(f).cosets(Lattice(matrix))]
    return (max(sums) - min(sums)) / abs(size) if (size := max(sums) + min(sums)) else math.inf


def dilations_for(bank: Bank) -> list[tuple[Matrix, list[str]]]:
    """The usual matrices for which the low-pass filter has a sum rule, each with what to tell the user."""
    double, total = scalar_matrix(2, bank.dimension), total_of(bank.lowpass)
    possible = [matrix for matrix in usual_matrices(bank.dimension) if abs(Lattice(matrix)) <= len(bank.synthesis)]
    spreads = {matrix: _spread(bank.lowpass, matrix) for matrix in possible}
    # A smooth filter comes near a sum rule for many lattices.
    limit = min(0.04, max(10 * min(spreads.values()), 0.005))
    ruled = [matrix for matrix in possible if spreads[matrix] < limit]
    fitting = [matrix for matrix in ruled if recognised(total, abs(Lattice(matrix)))] or ruled
    fitting = fitting or [double if double in possible else possible[0]]
    note = "the dilation matrix is {}; the taps tell only its lattice (--dilation)"
    return [(matrix, [note.format(dilation_text(matrix))]) for matrix in fitting]
