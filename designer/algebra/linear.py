"""Linear algebra over the rationals: exact, or in high precision for data that are approximations."""

from collections.abc import Sequence

from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from designer.algebra.deadline import checkpoint
from designer.algebra.laurent import Laurent
from designer.algebra.numbers import BITS, rational
from designer.algebra.turns import working_precision

Vector = list[fmpq]

_QUICK_SIZE = 128
_WORK = 10**9
"""Multiplications times bits that take a few tenths of a second."""


def solve_affine(matrix: fmpq_mat, right: Sequence[fmpq]) -> tuple[Vector, list[Vector]] | None:
    """One solution of matrix x = right and a basis of the kernel, or None. Free unknowns are the last possible."""
    size = matrix.ncols()
    rows = [[*row, value] for row, value in zip(matrix.tolist(), right, strict=True)]
    checkpoint()
    echelon, rank = fmpq_mat(len(rows), size + 1, [entry for row in rows for entry in row]).rref()
    checkpoint()
    pivots = {next(j for j, entry in enumerate(row) if entry != 0): row for row in echelon.tolist()[:rank]}
    return None if size in pivots else _general_solution(pivots, size)


def kernel_of(matrix: fmpq_mat) -> list[Vector]:
    solution = solve_affine(matrix, [fmpq(0)] * matrix.nrows())
    assert solution is not None
    return solution[1]


def coefficient_matrix(columns: Sequence[Sequence[Laurent]]) -> fmpq_mat:
    """Each column is a list of polynomials; their coefficients are stacked over the powers that any column uses."""
    stacked: list[list[fmpq | int]] = [[] for _ in columns]
    for entries in zip(*columns, strict=True):
        checkpoint()
        if used := [f for f in entries if f]:
            start, end = min(f.start for f in used), max(f.end for f in used)
            for column, f in zip(stacked, entries, strict=True):
                column += [0] * (f.start - start) + f.taps + [0] * (end - f.end) if f else [0] * (end - start + 1)
    return fmpq_mat(len(columns), len(stacked[0]), [entry for column in stacked for entry in column]).transpose()


def solve_polynomial(
    columns: Sequence[Sequence[Laurent]], target: Sequence[Laurent]
) -> tuple[Vector, list[Vector]] | None:
    """Every x with sum_j x[j] columns[j] = target, as in `solve_affine`."""
    rows = coefficient_matrix([*columns, target]).tolist()
    checkpoint()
    matrix = fmpq_mat(len(rows), len(columns), [entry for row in rows for entry in row[:-1]])
    return solve_affine(matrix, [row[-1] for row in rows])


def combination(weights: Sequence[fmpq], basis: Sequence[Laurent]) -> Laurent:
    checkpoint()
    return sum((f * weight for f, weight in zip(basis, weights, strict=True) if weight != 0), Laurent())


def nearly_solve_polynomial(
    columns: Sequence[Sequence[Laurent]], target: Sequence[Laurent], noise: fmpq
) -> tuple[Vector, list[Vector]] | None:
    """As `solve_polynomial`, for data that are approximations: an entry below `noise` counts as zero."""
    size = len(columns)
    with working_precision(BITS):
        rows = [list(map(arb, row)) for row in coefficient_matrix([*columns, target]).tolist()]
        reduced: dict[int, list[arb]] = {}
        for j in range(size + 1):
            checkpoint()
            best = max(rows, key=lambda row: abs(row[j]).mid(), default=None)
            if best is None or abs(best[j]).mid() <= noise:
                continue
            if j == size:
                return None
            rows = [row for row in rows if row is not best]
            pivot = [(entry / best[j].mid()).mid() for entry in best]
            for row in (*rows, *reduced.values()):
                if (factor := row[j].mid()) != 0:
                    row[j:] = [(x - factor * y).mid() for x, y in zip(row[j:], pivot[j:], strict=True)]
            reduced[j] = pivot
    return _general_solution({j: list(map(rational, row)) for j, row in reduced.items()}, size)


def _general_solution(pivots: dict[int, Vector], size: int) -> tuple[Vector, list[Vector]]:
    particular = [pivots[j][size] if j in pivots else fmpq(0) for j in range(size)]
    free = [k for k in range(size) if k not in pivots]
    return particular, [[-pivots[j][k] if j in pivots else fmpq(int(j == k)) for j in range(size)] for k in free]


def least_squares(f: Laurent, basis: Sequence[Laurent]) -> Vector:
    """The weights of the combination of independent filters that is nearest to f."""
    if not basis:
        return []
    rows = coefficient_matrix([[g] for g in (*basis, f)])
    gram = (rows.transpose() * rows).tolist()[:-1]
    return fmpq_mat([row[:-1] for row in gram]).solve(fmpq_mat([row[-1:] for row in gram])).entries()


def cholesky(gram: list[list[arb]]) -> list[list[arb]]:
    """The upper triangular U with U^T U = gram, at the current precision."""
    upper = [[arb(0)] * len(gram) for _ in gram]
    for i, row in enumerate(gram):
        checkpoint()
        for j in range(i, len(gram)):
            rest = row[j] - sum(upper[k][i] * upper[k][j] for k in range(i))
            upper[i][j] = (rest.sqrt() if i == j else rest / upper[i][i]).mid()
    return upper


def approximate_inverse(rows: list[list[arb]]) -> arb_mat:
    """A large upper triangular matrix, such as `cholesky` gives, is inverted by halves to heed the time limit."""
    checkpoint()
    half = len(rows) // 2
    if len(rows) > _QUICK_SIZE and all(entry == 0 for row in rows[half:] for entry in row[:half]):
        top = approximate_inverse([row[:half] for row in rows[:half]])
        bottom = approximate_inverse([row[half:] for row in rows[half:]])
        corner = -multiplied(multiplied(top, arb_mat([row[half:] for row in rows[:half]])), bottom).mid()
        upper = [left + right for left, right in zip(top.tolist(), corner.tolist(), strict=True)]
        return arb_mat(upper + [[0] * half + row for row in bottom.tolist()])
    identity = arb_mat([[int(i == j) for j in range(len(rows))] for i in range(len(rows))])
    return arb_mat(rows).solve(identity, algorithm="approx")


def multiplied(left: arb_mat, right: arb_mat) -> arb_mat:
    """The product at the current precision. A large one is taken some rows at a time, to heed the time limit."""
    checkpoint()
    step = max(_WORK // max(right.nrows() * right.ncols() * ctx.prec, 1), 1)
    if step >= left.nrows():
        return left * right
    rows, entries = left.tolist(), []
    for i in range(0, len(rows), step):
        checkpoint()
        entries += (arb_mat(rows[i : i + step]) * right).entries()
    return arb_mat(left.nrows(), right.ncols(), entries)
