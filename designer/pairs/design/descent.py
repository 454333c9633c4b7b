"""Lowering a pair's leakage in doubles, among the true pairs that are at least as smooth as its start.

The leakage is a sum of squares, of the spectrum on the weak half of the axis. So each step is Levenberg and
Marquardt's, along the tangents of the trees' equations, and Newton's method then takes the trees back onto those.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag

from designer.algebra.deadline import checkpoint
from designer.pairs.design.trees import TreeSpace
from designer.pairs.spectra import Complexes, Octaves
from designer.programs.numerics.solver import Floats

_SOLVED = 2e-15
_MARGIN = 2e-4
"""A tree that would get rougher is held so far above the least exponent, which rounding cannot undo."""
_MOST_DAMPING = 1e8
_PROBE = 0.1
"""The part of a step at which its curvature is taken."""
_LEAST_GAIN = 1e-3
"""The descent is over when ten steps have lowered the leakage by less than this part."""


class Descent:
    """The best `points` so far, a row for each tree, and their `leakage`, which is the mean over the generators."""

    def __init__(self, space: TreeSpace, octaves: Octaves, points: Floats) -> None:
        self._space = space
        self._octaves = octaves
        self._least_exponent = space.exponent(points[0])
        # No exponent exceeds the sum rules, and a long start with few of them is all but there.
        headroom = space.outline.sum_rules - self._least_exponent
        self._margin = min(_MARGIN, headroom / 2)
        self._damping = 1.0
        first, second = self._framelets(points)
        # For each generator, the one of i and -i that makes first + turn * second the weak side.
        self._turns = 1j * np.sign((first.conj() * second).imag.sum(axis=(1, 2), keepdims=True))
        self.points = points
        self._leak = self._leak_at(points)
        self._history = [self.leakage]
        self._is_over = False

    @property
    def leakage(self) -> float:
        return float(self._leak @ self._leak)

    def advance(self, steps: int) -> None:
        """Takes so many steps, or fewer if it reaches a minimum."""
        for _ in range(steps):
            if self._is_over:
                return
            checkpoint()
            has_moved = self._step()
            self._history.append(self.leakage)
            has_stalled = len(self._history) > 10 and self.leakage > (1 - _LEAST_GAIN) * self._history[-11]
            self._is_over = has_stalled or not has_moved

    def _step(self) -> bool:
        """Damps the step more and more, until it lowers the leakage. False if none does."""
        tangents = [self._tangents(point) for point in self.points]
        to_points = block_diag(*tangents)
        jacobian = self._jacobian(tangents)
        triangle = np.linalg.qr(jacobian, mode="r")
        slack = np.array([self._slack(point) for point in self.points])
        slack_slopes = block_diag(*map(self._space.exponent_slopes, self.points)) @ to_points
        while self._damping < _MOST_DAMPING:
            ridge = np.sqrt(self._damping * self.leakage) * np.eye(len(triangle))
            root = np.linalg.inv(np.linalg.qr(np.vstack([triangle, ridge]), mode="r"))
            free_move = -root @ (self._leak @ jacobian @ root)
            move, held = _kept_smooth(free_move, root, slack, slack_slopes)
            # The valleys are narrow and curved, so the step follows the curve (Transtrum and Sethna 2012).
            probe = self._restored(_PROBE * to_points @ move, held=(False, False))
            if probe is not None:
                bend = (self._leak_at(probe) - self._leak - _PROBE * jacobian @ move) / _PROBE**2
                probed_slack = np.array([self._slack(point) for point in probe])
                slack_bend = (probed_slack - slack - _PROBE * slack_slopes @ move) / _PROBE**2
                free_move -= root @ (bend @ jacobian @ root)
                move, held = _kept_smooth(free_move, root, slack + slack_bend, slack_slopes)
            if self._accepts(self._restored(to_points @ move, held)):
                self._damping /= 3
                return True
            self._damping *= 4
        return False

    def _accepts(self, points: Floats | None) -> bool:
        if points is None:
            return False
        if any(self._slack(point) < -self._margin / 2 for point in points):
            return False
        leak = self._leak_at(points)
        if leak @ leak >= self.leakage:
            return False
        self.points = points
        self._leak = leak
        return True

    def _slack(self, point: Floats) -> float:
        return self._space.exponent(point) - self._least_exponent - self._margin

    def _tangents(self, point: Floats) -> Floats:
        """An orthonormal basis of the moves that keep the equations, in columns."""
        _, jacobian = self._space.equations(point)
        return np.linalg.svd(jacobian)[2][len(jacobian) :].T

    def _restored(self, move: Floats, held: Sequence[bool]) -> Floats | None:
        """The points after a move, back on their equations. A tree that is `held` is also left no slack."""
        points = []
        for point, is_held in zip(self.points + move.reshape(2, -1), held, strict=True):
            restored = self._solved(point, is_held)
            if restored is None:
                return None
            points.append(restored)
        return np.array(points)

    def _solved(self, point: Floats, is_held: bool) -> Floats | None:
        for _ in range(8):
            errors, jacobian = self._space.equations(point)
            if abs(errors).max() < _SOLVED:
                if not is_held or abs(self._slack(point)) < self._margin / 2:
                    return point
                errors = np.append(errors, self._slack(point))
                jacobian = np.vstack([jacobian, self._space.exponent_slopes(point)])
            move = np.linalg.lstsq(jacobian, errors)[0]
            if not np.linalg.norm(move) < 1:
                return None
            point = point - move
        return None

    def _framelets(self, points: Floats) -> list[Complexes]:
        return [self._octaves.framelets(self._space.taps(point)) for point in points]

    def _sides(self, points: Floats) -> tuple[Complexes, Complexes]:
        """The spectra on the weak and on the strong half of the axis."""
        first, second = self._framelets(points)
        return first + self._turns * second, first - self._turns * second

    def _leak_at(self, points: Floats) -> Floats:
        """Real numbers whose squares sum to the leakage."""
        weak, strong = self._sides(points)
        return _real_rows((weak / _sizes(strong)).ravel())

    def _jacobian(self, tangents: list[Floats]) -> Floats:
        """Of `_leak_at`, along both trees' tangents."""
        slopes = []
        for point, moves in zip(self.points, tangents, strict=True):
            slopes.append(self._octaves.slopes(self._space.taps(point), self._space.tap_slopes(point) @ moves))
        first, second = slopes
        second *= self._turns[..., None]
        weak, strong = self._sides(self.points)
        blocks = []
        for generator, size in enumerate(_sizes(strong).ravel()):
            conjugate = strong[generator].conj()
            overlaps = np.append(np.tensordot(conjugate, first[generator]), -np.tensordot(conjugate, second[generator]))
            growth = len(strong) * overlaps.real / size**2
            weak_slopes = np.concatenate([first[generator], second[generator]], axis=-1)
            blocks.append((weak_slopes - weak[generator, ..., None] * growth) / size)
        return _real_rows(np.reshape(blocks, (weak.size, -1)))


def _kept_smooth(move: Floats, root: Floats, slack: Floats, slopes: Floats) -> tuple[Floats, list[bool]]:
    """The nearest move that leaves neither tree a negative slack, to first order, and which trees it leaves none.

    Moves count as equally near if they are `root` times equally long vectors.
    """
    for held in ([False, False], [True, False], [False, True], [True, True]):
        rows = slopes[held] @ root
        pushes = np.linalg.lstsq(rows @ rows.T, -slack[held] - slopes[held] @ move)[0]
        kept = move + root @ (pushes @ rows)
        others = np.logical_not(held)
        if (pushes >= 0).all() and (slack[others] + slopes[others] @ kept >= 0).all():
            break
    return kept, held


def _sizes(strong: Complexes) -> Floats:
    """What each generator's weak side is divided by."""
    return np.sqrt(len(strong) * (abs(strong) ** 2).sum(axis=(1, 2), keepdims=True))


def _real_rows(values: Complexes) -> Floats:
    return np.concatenate([values.real, values.imag])
