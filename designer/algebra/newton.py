"""Newton's method in high precision, for systems that may be redundant or have families of solutions."""

from collections.abc import Callable, Sequence
from typing import Any

from flint import arb, arb_mat, fmpq

from designer.algebra.deadline import checkpoint
from designer.algebra.linear import multiplied
from designer.algebra.numbers import BITS, Number, magnitude, rational, rounded
from designer.algebra.turns import working_precision

System = Callable[[list[fmpq]], tuple[Sequence[Any], Any]]
"""From a point to the equations' values and their Jacobian, a matrix or a list of rows."""

_PATIENCE = 12


def refine(
    system: System, start: Sequence[Number], bits: int = BITS - 100, steps: int = 40, damped: bool = True
) -> list[fmpq] | None:
    """A point near `start` where every equation is below 2^-bits, or None.

    Steps have least norm, with the Levenberg-Marquardt damping |F|^2. They converge quadratically where the distance
    to the solutions is of the order of the residual, and linearly at a multiple solution, which needs more `steps`.
    Undamped steps suit regular solutions that lie very close to others, where the residual need not fall at each step.
    """
    x = [rational(value) for value in start]
    best, stalled, reached = None, 0, 0
    for _ in range(steps):
        checkpoint()
        precision = min(2 * bits, 4 * reached) + 400
        with working_precision(precision):
            values, jacobian = system(x)
            error = max((abs(rational(value)) for value in values), default=fmpq(0))
            if error == 0 or (reached := max(0, -magnitude(error))) > bits:
                return x
            best, stalled = (error, 0) if best is None or error < best else (best, stalled + 1)
            if stalled > (_PATIENCE if damped else 3 * _PATIENCE):
                return None
            damping = max(min(error, 1) ** 2 * damped, fmpq(1, 2 ** (precision // 2)))
            step = _damped_step(arb_mat(jacobian).mid(), arb_mat([[value] for value in values]).mid(), arb(damping))
        x = [rounded(value - rational(change), bits + 100) for value, change in zip(x, step, strict=True)]
    return None


def _damped_step(jacobian: arb_mat, values: arb_mat, damping: arb) -> list[arb]:
    transposed = jacobian.transpose()
    wide = jacobian.nrows() < jacobian.ncols()
    normal = (multiplied(jacobian, transposed) if wide else multiplied(transposed, jacobian)).mid()
    for i in range(normal.nrows()):
        normal[i, i] += damping
    checkpoint()
    solution = normal.solve(values if wide else transposed * values, algorithm="approx")
    return (transposed * solution if wide else solution).entries()
