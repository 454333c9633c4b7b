"""Local methods in floating point: least squares onto a set of equations, and descent of a cost."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.linalg
import scipy.optimize
from scipy.linalg.lapack import dposv

from designer.algebra.deadline import checkpoint
from designer.programs.numerics.objectives import Cost
from designer.programs.numerics.solver import Floats, proposals

Map = Callable[[Floats], tuple[Floats, Floats]]
"""From a point to values and their Jacobian."""

SOLVED = 1e-11
_NEAR = 2e-2


def settled(equations: Map, start: Floats) -> Floats | None:
    """A solution reached from the start, or None.

    Levenberg-Marquardt steps come near. Close solutions then leave narrow curved valleys, which those steps would crawl
    along and Newton's steps jump across.
    """
    checkpoint()
    x, error = _damped(equations, start)
    for _ in range(60 if error < _NEAR and len(x) else 1):
        values, jacobian = equations(x)
        if values @ values < SOLVED**2:
            return x
        move = (
            scipy.linalg.lstsq(jacobian, values, 1e-13, lapack_driver="gelsy", check_finite=False)[0] if len(x) else x
        )
        if (size := np.linalg.norm(move)) < 1e-13:
            break
        x = x - move / max(1.0, 4 * size)
    return None


def _damped(equations: Map, start: Floats) -> tuple[Floats, float]:
    x, (values, jacobian) = start, equations(start)
    cost, damping, growth, history = float(values @ values), 1.0, 2.0, []
    for step in range(100 * bool(len(x))):
        history.append(cost)
        if cost < 1e-12 or (step >= 12 and cost > 0.7 * history[-8]):
            break
        normal, gradient, ridge = jacobian.T @ jacobian, jacobian.T @ values, damping * min(cost**0.5, 1.0)
        normal.flat[:: len(x) + 1] += ridge
        _, move, failed = dposv(normal, gradient)
        trial = equations(x - move)
        gain = 0.0 if failed else (cost - trial[0] @ trial[0]) / (move @ (gradient + ridge * move) or 1.0)
        if gain > 0:
            x, (values, jacobian), cost = x - move, trial, float(trial[0] @ trial[0])
            damping, growth = damping * max(1 / 5, 1 - (2 * min(gain, 1.0) - 1) ** 3), 2.0
        else:
            damping, growth = damping * growth, 2 * growth
    return x, cost**0.5


def descended(
    cost: Cost, start: Floats, slack: Map | None = None, equations: Map | None = None, steps: int | None = None
) -> Floats:
    """A local minimum near the start with slack >= 0 and equations = 0; the start if the descent loses its way."""
    constraints = [{"type": "ineq", "fun": lambda x: slack(x)[0], "jac": lambda x: slack(x)[1]}] if slack else []
    if equations:
        # The method needs independent equations.
        rows, sizes, _ = np.linalg.svd(equations(start)[1], full_matrices=False)
        rows = rows[:, sizes > 1e-8 * sizes.max(initial=0)].T
        if len(rows) >= len(start):
            return start
        constraints += [
            {"type": "eq", "fun": lambda x: rows @ equations(x)[0], "jac": lambda x: rows @ equations(x)[1]}
        ]

    def watched(x: Floats) -> tuple[float, Floats]:
        checkpoint()
        value, gradient = cost.at(x)
        return value, np.ascontiguousarray(gradient)

    if not len(start):
        return start
    with np.errstate(all="ignore"):
        options = {"maxiter": steps or (60 if equations else 200), "ftol": 1e-10}
        x = scipy.optimize.minimize(
            watched, start, jac=True, method="SLSQP", constraints=constraints, options=options
        ).x
        x = settled(equations, x) if equations else x
    if x is None or not np.all(np.abs(x) < 1e12) or (slack is not None and slack(x)[0].min() < -1e-5):
        return start
    return x


def least(
    cost: Cost,
    start: Floats,
    slack: Map | None = None,
    conic: Callable[[Any], list[Any]] = lambda whole: [],
    steps: int | None = None,
) -> tuple[Floats, bool]:
    """The best point found, and whether it is the global minimum.

    That is claimed for a convex cost when a conic solver and the local method, which share nothing, reach one value.
    """
    local = descended(cost, start, slack, steps=steps)
    if not len(start) or cost.conic is None:
        return local, not len(start)
    import cvxpy as cp

    x = cp.Variable(len(start))
    whole = cp.hstack([np.ones(1), x])
    best = local
    for (point,) in proposals(cp.Problem(cp.Minimize(cost.conic(whole)), conic(whole)), x):
        if slack is None or slack(point)[0].min() > -1e-5:
            best = min(point, best, key=cost)
            if abs(cost(point) - cost(local)) <= 1e-3 * abs(cost(local)):
                return best, True
    return best, False
