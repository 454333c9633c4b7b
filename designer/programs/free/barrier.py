"""The point whose least sample is greatest, by the barrier method (Boyd and Vandenberghe 2004, section 11.3).

With long filters and narrow bands, conic solvers misjudge that sample by 1e-2, since the best point lies far out along
flat directions. Newton's method does not depend on the scale. And its multipliers weigh every sample, so that their
slopes can be made to cancel as closely as a proof needs.
"""

import numpy as np
import scipy.linalg

from designer.algebra.deadline import checkpoint
from designer.programs.free.scaling import Samples
from designer.programs.numerics.solver import Floats

_STEPS = 80
_LEAST_GAP = 1e-7


def widest(samples: Samples, start: Floats) -> tuple[Floats, Floats]:
    """A point x of the central path at which the sign of the best margin is plain, and the samples' multipliers."""
    count = len(samples.points)
    margin = samples.slack(start)[0].min()
    gap = max(abs(margin), 0.1)
    point = np.append(start, margin - gap)
    while True:
        point = _centred(samples, point, gap / count)
        margin = point[-1]
        # The best margin lies between this one and this one plus the gap.
        if gap < max(min(abs(margin), abs(1 - margin) + 0.01) / 6, _LEAST_GAP):
            break
        gap /= 5
    x = point[:-1]
    return x, gap / count / (samples.slack(x)[0] - margin)


def _centred(samples: Samples, point: Floats, mu: float) -> Floats:
    """The (x, t) that maximises t + mu sum log(sample - t)."""

    def value(trial: Floats) -> float:
        gaps = samples.slack(trial[:-1])[0] - trial[-1]
        if not gaps.min() > 0:
            return -np.inf
        return float(trial[-1] / mu + np.log(gaps).sum())

    for _ in range(_STEPS):
        checkpoint()
        step, decrement = _newton_step(samples, point, mu)
        current = value(point)
        size = 1.0
        while value(point + size * step) < current + size * decrement / 8 - 1e-9:
            size /= 2
            if size < 1e-6:
                return point
        point = point + size * step
        if decrement < 1e-6:
            break
    return point


def _newton_step(samples: Samples, point: Floats, mu: float) -> tuple[Floats, float]:
    """The step in (x, t), and the square of its length in the barrier's own metric."""
    values, slopes = samples.slack(point[:-1])
    gaps = values - point[-1]
    scaled_slopes = np.column_stack([slopes, -np.ones(len(gaps))]) / gaps[:, None]
    gradient = scaled_slopes.sum(axis=0)
    gradient[-1] += 1 / mu
    curved = (samples.squares[:, :, 1:] * np.sqrt(2 / gaps)[:, None, None]).reshape(-1, len(point) - 1)
    curved = np.pad(curved[curved.any(axis=1)], ((0, 0), (0, 1)))
    # The Hessian is R^T R. Forming it would square a condition number that is large already.
    root = np.linalg.qr(np.vstack([scaled_slopes, curved, 1e-30 * np.eye(len(point))]), mode="r")
    half = scipy.linalg.solve_triangular(root, gradient, trans="T")
    return scipy.linalg.solve_triangular(root, half), float(half @ half)
