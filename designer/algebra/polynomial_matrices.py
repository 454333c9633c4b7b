"""Matrices of Laurent polynomials: Cramer's rule, and the extension of a wide matrix to a unimodular one."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq, fmpq_mat

from designer.algebra.laurent import ONE, Laurent
from designer.algebra.linear import combination

SymbolVector = list[Laurent]


def dot(left: Sequence[Laurent], right: Sequence[Laurent]) -> Laurent:
    return sum((f * g for f, g in zip(left, right, strict=True)), Laurent())


def determinant(rows: Sequence[Sequence[Laurent]]) -> Laurent:
    """The determinant, up to its sign."""
    return _eliminate([list(row) for row in rows])


def solve(rows: Sequence[Sequence[Laurent]], right: Sequence[Laurent]) -> SymbolVector:
    """The polynomials x with rows x = right. Raises ArithmeticError unless there is just one such x."""
    augmented = [[*row, entry] for row, entry in zip(rows, right, strict=True)]
    scale = _eliminate(augmented)
    return [row[-1] / scale for row in augmented]


def _eliminate(rows: list[SymbolVector]) -> Laurent:
    """Bareiss's fraction-free Gauss-Jordan elimination, in place. Returns the last pivot, or 0 if singular."""
    previous = ONE
    for k in range(len(rows)):
        if (first := next((i for i in range(k, len(rows)) if rows[i][k]), None)) is None:
            return Laurent()
        rows[k], rows[first] = rows[first], rows[k]
        top = rows[k]
        for row in rows[:k] + rows[k + 1 :]:
            row[k + 1 :] = [
                (top[k] * f - row[k] * g) / previous for f, g in zip(row[k + 1 :], top[k + 1 :], strict=True)
            ]
        previous = top[k]
    return previous


@dataclass(frozen=True)
class Extension:
    """For a wide matrix M: the rows G that make [M; G] unimodular, and the columns [R K] of that matrix's inverse."""

    rows: list[SymbolVector]
    right_inverse: list[SymbolVector]
    kernel: list[SymbolVector]


@dataclass
class _Column:
    """A column u of a unimodular matrix U, its image M u, and the matching row of the inverse of U."""

    image: SymbolVector
    own: SymbolVector
    inverse: SymbolVector


def extend(matrix: Sequence[Sequence[Laurent]], noise: fmpq) -> Extension:
    """Euclid's algorithm on the columns, with a kernel basis of least degree. Relative sizes below `noise` are zeros.

    Raises ArithmeticError if the rows are dependent at some z other than 0, for then there is no extension.
    """
    size = len(matrix[0])
    units = [[Laurent([int(i == j)]) for i in range(size)] for j in range(size)]
    columns = [_Column([row[j] for row in matrix], unit, list(unit)) for j, unit in enumerate(units)]
    _shorten(columns, noise)
    pivots = [column for column in columns if any(column.image)]
    if len(pivots) < len(matrix) or any(_width(column.image) for column in pivots):
        raise ArithmeticError("the matrix loses rank somewhere")
    kernel = [_Column(column.own, column.own, column.inverse) for column in columns if not any(column.image)]
    _shorten(kernel, noise)
    # Each pivot's image is now a monomial times a constant vector.
    weights = fmpq_mat([[f(1) for f in column.image] for column in pivots]).inv().tolist()
    levelled = [[f.shift(-_ends(column.image)[0]) for f in column.own] for column in pivots]
    right_inverse = [[combination(row, entries) for entries in zip(*levelled, strict=True)] for row in weights]
    return Extension([column.inverse for column in kernel], right_inverse, [column.own for column in kernel])


def _shorten(columns: list[_Column], noise: fmpq) -> None:
    """Cancel the images' end coefficients, from each end in turn, until they are independent at both."""
    while any([_cancel_end(columns, side, noise) for side in (0, 1)]):  # noqa: C419 (both ends, every round)
        pass


def _cancel_end(columns: list[_Column], side: int, noise: fmpq) -> bool:
    """Shorten one image by images that are no longer, if their coefficients at that end are dependent."""
    live = sorted((column for column in columns if any(column.image)), key=lambda column: _width(column.image))
    powers = [_ends(column.image)[side] for column in live]
    tips = [[f[power] for f in column.image] for column, power in zip(live, powers, strict=True)]
    for count, target in enumerate(live[1:], 1):
        if (weights := _weights(tips[:count], tips[count], noise)) is None:
            continue
        steps = [
            Laurent([-weight], powers[count] - power).rounded() for weight, power in zip(weights, powers, strict=False)
        ]
        sources = live[:count]
        target.image = _added(target.image, steps, [source.image for source in sources], noise)
        target.own = _added(target.own, steps, [source.own for source in sources], noise)
        for step, source in zip(steps, sources, strict=True):
            source.inverse = _added(source.inverse, [-step], [target.inverse], noise)
        return True
    return False


def _weights(basis: list[list[fmpq]], vector: list[fmpq], noise: fmpq) -> list[fmpq] | None:
    """The vector as a combination of the independent basis, if it is one up to noise."""
    rows, right = fmpq_mat(basis), fmpq_mat([vector]).transpose()
    weights = (rows * rows.transpose()).solve(rows * right)
    miss = max(map(abs, (rows.transpose() * weights - right).entries()))
    return weights.entries() if miss <= noise * max(map(abs, vector)) else None


def _added(vector: SymbolVector, steps: SymbolVector, others: list[SymbolVector], noise: fmpq) -> SymbolVector:
    """The vector plus each step times its other vector, without the coefficients that cancel."""
    floor = 2 * noise * max(f.peak() for f in vector)
    return [(f + dot(steps, rest)).cleaned(floor).rounded() for f, *rest in zip(vector, *others, strict=True)]


def _ends(vector: SymbolVector) -> tuple[int, int]:
    return min(f.start for f in vector if f), max(f.end for f in vector if f)


def _width(vector: SymbolVector) -> int:
    start, end = _ends(vector)
    return end - start
