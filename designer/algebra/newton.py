"""Newton's method to hundreds of bits, for systems that may be redundant or have families of solutions.

The residuals are always taken in high precision. The linear algebra is done in high precision too (`precise_steps`), or
in doubles (`double_steps`), which allows thousands of unknowns and gains about ten digits a step at a regular solution.
`converge` follows either, and decides when to stop.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from flint import arb, arb_mat, fmpq

from designer.algebra.deadline import checkpoint
from designer.algebra.linear import Vector, multiplied
from designer.algebra.numbers import BITS, Number, magnitude, rational, rounded
from designer.algebra.turns import working_precision

if TYPE_CHECKING:
    from numpy.typing import NDArray

X = TypeVar("X")

System = Callable[[Vector], tuple[Sequence[Any], Any]]
"""From a point to the equations' values and their Jacobian, a matrix or a list of rows."""
Inverse = Callable[["NDArray[Any]"], "NDArray[Any]"]
"""From the equations' values to the least step that cancels them to first order, in doubles."""

PATIENCE = 12
_LEAST_DAMPING = 1e-10
"""Singular values well below this are taken for the zeros that a family of solutions causes."""
_SETTLED = 1e-13
"""Below this residual the Jacobian no longer changes in doubles."""


class Iterate(NamedTuple, Generic[X]):
    """A point, and the largest of the equations' values there."""

    point: X
    residual: fmpq

    def reaches(self, bits: int) -> bool:
        return bool(self.residual == 0 or -magnitude(self.residual) > bits)


class Run(NamedTuple, Generic[X]):
    first: Iterate[X]
    best: Iterate[X]
    last: Iterate[X]


def converge(iterates: Iterator[Iterate[X]], bits: int, steps: int, patience: int = PATIENCE, gain: int = 1) -> Run[X]:
    """Follows the iterates until the residual is below 2^-bits, or for so many steps.

    It gives up when more than `patience` steps in a row have failed to divide the best residual by `gain`.
    """
    first = best = last = next(iterates)
    stalled = 0
    for _ in range(steps - 1):
        if last.reaches(bits) or stalled > patience:
            break
        checkpoint()
        last = next(iterates, last)
        stalled += 1
        if last.residual * gain < best.residual:
            stalled = 0
        if last.residual < best.residual:
            best = last
    return Run(first, best, last)


def refine(
    system: System, start: Sequence[Number], bits: int = BITS - 100, steps: int = 40, damped: bool = True
) -> Vector | None:
    """A point near `start` where every equation is below 2^-bits, or None."""
    if not steps:
        return None
    # Undamped steps need not lower the residual each time.
    patience = PATIENCE if damped else 3 * PATIENCE
    best = converge(precise_steps(system, start, bits, damped), bits, steps, patience).best
    if best.reaches(bits):
        return best.point
    return None


def precise_steps(system: System, start: Sequence[Number], bits: int, damped: bool = True) -> Iterator[Iterate[Vector]]:
    """Steps of least norm, with the Levenberg-Marquardt damping |F|^2.

    They converge quadratically where the distance to the solutions is of the order of the residual, and linearly at a
    multiple solution. Undamped steps suit regular solutions that lie very close to others.
    """
    x = [rational(value) for value in start]
    reached = 0
    while True:
        precision = min(2 * bits, 4 * reached) + 400
        with working_precision(precision):
            values, jacobian = system(x)
        residual = _largest(values)
        yield Iterate(x, residual)
        reached = max(0, -magnitude(residual))
        damping = max(min(residual, 1) ** 2 * damped, fmpq(1, 2 ** (precision // 2)))
        with working_precision(precision):
            column = arb_mat([[value] for value in values])
            step = _damped_step(arb_mat(jacobian).mid(), column.mid(), arb(damping))
        x = _moved(x, step, bits)


def _damped_step(jacobian: arb_mat, values: arb_mat, damping: arb) -> list[arb]:
    """Through the smaller of the two normal matrices."""
    transposed = jacobian.transpose()
    if jacobian.nrows() < jacobian.ncols():
        step = transposed * _damped_solution(multiplied(jacobian, transposed).mid(), values, damping)
    else:
        step = _damped_solution(multiplied(transposed, jacobian).mid(), transposed * values, damping)
    return step.entries()


def _damped_solution(normal: arb_mat, right: arb_mat, damping: arb) -> arb_mat:
    for i in range(normal.nrows()):
        normal[i, i] += damping
    checkpoint()
    return normal.solve(right, algorithm="approx")


def double_steps(
    errors: Callable[[Vector], Sequence[Any]], inverse_at: Callable[[Vector, float], Inverse], start: Vector, bits: int
) -> Iterator[Iterate[Vector]]:
    """`inverse_at` takes a point and the damping. Once the Jacobian has settled, its inverse is kept."""
    import numpy as np

    x, inverse, is_settled = start, None, False
    while True:
        with working_precision(bits + 100):
            values = [rational(error) for error in errors(x)]
        residual = _largest(values)
        yield Iterate(x, residual)
        if residual > 1000:
            return
        if inverse is None or not is_settled:
            inverse = inverse_at(x, max(float(residual), _LEAST_DAMPING))
        is_settled = float(residual) < _SETTLED
        x = _moved(x, inverse(np.array(values, float)).tolist(), bits)


def damped_inverse(jacobian: NDArray[Any], damping: float) -> Inverse:
    """By QR: the normal equations would lose every singular value below 1e-8."""
    import numpy as np
    from scipy.linalg import qr, solve_triangular

    rows = np.flatnonzero(jacobian.any(axis=1))
    stacked = np.vstack([jacobian[rows], damping * np.eye(jacobian.shape[1])])
    q, r = qr(stacked, overwrite_a=True, mode="economic")
    return lambda values: solve_triangular(r, values[rows] @ q[: len(rows)])


def _largest(values: Sequence[Any]) -> fmpq:
    return max((abs(rational(value)) for value in values), default=fmpq(0))


def _moved(x: Vector, step: Sequence[Any], bits: int) -> Vector:
    return [rounded(value - rational(change), bits + 100) for value, change in zip(x, step, strict=True)]
