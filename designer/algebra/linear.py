"""Exact linear algebra over the rationals."""

from collections.abc import Sequence

from flint import fmpq, fmpq_mat

from designer.algebra.laurent import Laurent

Vector = list[fmpq]


def solve_affine(matrix: fmpq_mat, right: Sequence[fmpq]) -> tuple[Vector, list[Vector]] | None:
    """One solution of matrix x = right and a basis of the kernel, or None. Free unknowns are the last possible."""
    size = matrix.ncols()
    rows = [[*row, value] for row, value in zip(matrix.tolist(), right, strict=True)]
    echelon, rank = fmpq_mat(len(rows), size + 1, [entry for row in rows for entry in row]).rref()
    pivots = {next(j for j, entry in enumerate(row) if entry != 0): row for row in echelon.tolist()[:rank]}
    if size in pivots:
        return None
    particular = [pivots[j][size] if j in pivots else fmpq(0) for j in range(size)]
    free = [k for k in range(size) if k not in pivots]
    return particular, [[-pivots[j][k] if j in pivots else fmpq(int(j == k)) for j in range(size)] for k in free]


def coefficient_matrix(columns: Sequence[Sequence[Laurent]]) -> fmpq_mat:
    """Each column is a list of polynomials; their coefficients are stacked over the powers that any column uses."""
    rows: list[Vector] = []
    for entries in zip(*columns, strict=True):
        used = [f for f in entries if f]
        powers = range(min((f.start for f in used), default=0), max((f.end for f in used), default=-1) + 1)
        rows += [[f[n] for f in entries] for n in powers]
    return fmpq_mat(len(rows), len(columns), [entry for row in rows for entry in row])


def solve_polynomial(
    columns: Sequence[Sequence[Laurent]], target: Sequence[Laurent]
) -> tuple[Vector, list[Vector]] | None:
    """Every x with sum_j x[j] columns[j] = target, as in `solve_affine`."""
    rows = coefficient_matrix([*columns, target]).tolist()
    matrix = fmpq_mat(len(rows), len(columns), [entry for row in rows for entry in row[:-1]])
    return solve_affine(matrix, [row[-1] for row in rows])


def combination(weights: Sequence[fmpq], basis: Sequence[Laurent]) -> Laurent:
    return sum((f * weight for f, weight in zip(basis, weights, strict=True) if weight != 0), Laurent())
