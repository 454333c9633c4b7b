"""Newton's method for many unknowns: the residuals in high precision, and the pseudo-inverse in doubles."""

from collections.abc import Callable

import numpy as np
from flint import fmpq

from designer.algebra.deadline import checkpoint
from designer.algebra.numbers import magnitude, rational, rounded
from designer.algebra.turns import working_precision
from designer.mending.equations import Equations

_LEAST_DAMPING = 1e-10
"""Singular values well below this are taken for the zeros that a family of solutions causes."""
_SETTLED = 1e-13
"""Below this residual the Jacobian no longer changes in doubles."""
_STEPS, _PATIENCE = 80, 4


def chord(equations: Equations, bits: int) -> tuple[list[fmpq], fmpq]:
    """The best point reached on the way to a residual of 2^-bits, and its residual.

    Steps have least norm and the Levenberg-Marquardt damping. Once the Jacobian has settled it is kept, and each step
    gains about ten digits at a regular solution.
    """
    x, inverse, stalled = equations.start, None, 0
    best: tuple[list[fmpq], fmpq] | None = None
    for _ in range(_STEPS):
        checkpoint()
        with working_precision(bits + 100):
            errors = [rational(error) for error in equations.errors(x)]
        error = max(map(abs, errors))
        stalled = 0 if best is None or 2 * error < best[1] else stalled + 1
        best = (x, error) if best is None or error < best[1] else best
        if not error or -magnitude(error) > bits or stalled > _PATIENCE or error > 1000:
            break
        solve = inverse or _inverse(equations.slopes(x), max(float(error), _LEAST_DAMPING))
        inverse = solve if error < rational(_SETTLED) else None
        step = solve(np.array(errors, float))
        x = [rounded(value - rational(change), bits + 100) for value, change in zip(x, step.tolist(), strict=True)]
    assert best
    return best


def _inverse(jacobian: np.ndarray, damping: float) -> Callable[[np.ndarray], np.ndarray]:
    """By QR: the normal equations would lose every singular value below 1e-8."""
    from scipy.linalg import qr, solve_triangular

    rows = np.flatnonzero(jacobian.any(axis=1))
    q, r = qr(np.vstack([jacobian[rows], damping * np.eye(jacobian.shape[1])]), overwrite_a=True, mode="economic")
    return lambda errors: solve_triangular(r, errors[rows] @ q[: len(rows)])
