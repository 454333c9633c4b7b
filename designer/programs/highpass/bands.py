"""High-pass filters that each keep to a band of their own: the objective `bands`.

Each filter is drawn toward a centre frequency while a penalty on the identity grows. The penalty's Hessian is exact,
since the equations are quadratic; quasi-Newton methods stall here.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy.linalg

from designer.algebra.deadline import checkpoint
from designer.algebra.laurent import Laurent
from designer.banks.measures.bandwidth import bandwidth, power_integrals, spectrum
from designer.programs.highpass.layout_search import confined, windows_of
from designer.programs.highpass.layouts import Fit, Scales
from designer.programs.numerics.descent import settled
from designer.programs.numerics.solver import Floats
from designer.proofs.constraints.band import Band, Layout
from designer.proofs.constraints.windows import Window
from designer.proofs.questions.question import Question

MAX_BANDS = 16
MAX_IN_BANDS = 160
"""The longest filters that are fitted to bands."""
_MAX_STARTS = 240
_EFFORT = 200_000
"""The number of starts, times the square of the number of unknowns."""
_PENALTIES = np.geomspace(3, 1e7, 12)
_STEPS = 16
_SLACKS = (1, 1, 1 / 2, 1 / 4, 0)
"""The room for the filters' minors, as shares of the length. More allows narrower bands, and less a surer fit."""


class _Solution(NamedTuple):
    bandwidth: float
    layout: Layout
    theta: Laurent
    highpass: list[Laurent]


def narrowest_bands(question: Question, band: Band, length: int) -> Iterator[tuple[Laurent, list[Laurent]]]:
    """theta and the high-pass filters of solutions in high precision: the most generators, then the least bandwidth."""
    d = question.dilation
    scales = Scales(band, length)
    most = min(question.generators or d + 1, max(MAX_BANDS, d + 1))
    for count in range(most, d - 2, -1):
        choices = list(windows_of(question, band, length, count))
        for solution in reversed(_records(scales, choices, length)):
            yield solution.theta, solution.highpass


def _records(scales: Scales, choices: Sequence[Sequence[Window]], length: int) -> list[_Solution]:
    """Ever narrower solutions, from random layouts and starts. The work is counted, so that results repeat."""
    generator = np.random.default_rng(0)
    bands_of = lru_cache(maxsize=8)(lambda layout: _Bands(Fit(scales, layout)))
    records: list[_Solution] = []
    effort = 0
    for start in range(min(_MAX_STARTS, 24 * len(choices))):
        if effort > _EFFORT and start >= (10 if records else 30):
            break
        slack = int(length * _SLACKS[start % len(_SLACKS)])
        layout = confined(scales.band, _varied(choices, generator), slack)
        if records and start % 4 == 0:
            layout = records[-1].layout
        bands = bands_of(layout)
        effort += bands.fit.size**2
        x = bands.solved(generator, records[-1].bandwidth - 1e-4 if records else np.inf)
        refined = None if x is None else bands.fit.refined(x)
        if x is not None and refined:
            records.append(_Solution(bandwidth(bands.filters(x)), layout, *refined))
    return records


def _varied(choices: Sequence[Sequence[Window]], generator: np.random.Generator) -> Sequence[Window]:
    """The best of some random choices. Long filters can be narrow, and unlike ones can cancel each other's aliases."""
    count = 2 ** generator.integers(1, 6)
    drawn = [choices[i] for i in generator.integers(len(choices), size=count)]
    return max(drawn, key=lambda windows: len(set(windows)) + sum(window.length for window in windows))


class _Bands:
    """The high-pass filters of one layout, as functions of its unknowns x."""

    def __init__(self, fit: Fit) -> None:
        self.fit = fit
        self.matrices = [matrix[:, 1:] for matrix in fit.tap_matrices()]
        # For each filter, the forms in x of the integrals of |b|^2 times 1, w and w^2.
        self.integrals = []
        for matrix in self.matrices:
            kernels = map(scipy.linalg.toeplitz, power_integrals(len(matrix)))
            self.integrals.append(np.array([matrix.T @ kernel @ matrix for kernel in kernels]))

    def filters(self, x: Floats) -> list[Floats]:
        return [matrix @ x for matrix in self.matrices]

    def solved(self, generator: np.random.Generator, record: float) -> Floats | None:
        """A solution of the identity with a bandwidth below the record, if this start leads to one."""
        if not self.fit.is_possible:
            return None
        centres = self._first_centres(generator)
        x = generator.normal(size=self.fit.size) / np.sqrt(self.fit.size)
        error = np.inf
        for penalty in _PENALTIES:
            x = self._descended(x, self._spread_about(centres) / penalty)
            filters = self.filters(x)
            if min(taps @ taps for taps in filters) < 1e-12:
                return None
            centres = [spectrum(taps).centre for taps in filters]
            earlier_error = error
            error = float(np.linalg.norm(self.fit.equations(x)[0]))
            # The bands only widen as the penalty grows.
            is_stuck = error > max(0.9 * earlier_error, 1e-2)
            if penalty > 100 and (is_stuck or bandwidth(filters) > record):
                return None
        solution = settled(self.fit.equations, x)
        if solution is None or not self.fit.is_sound(solution) or bandwidth(self.filters(solution)) > record:
            return None
        return solution

    def _first_centres(self, generator: np.random.Generator) -> list[float]:
        """Even bands above the low-pass filter's, in a random order. The top one goes to a filter that passes pi."""
        count = len(self.matrices)
        edge = 1 / max(self.fit.band.dilation + 1, count + 1) + 0.1
        centres = edge + (1 - edge) * (np.arange(count) + 0.5) / count
        passes_pi = [np.abs((-1) ** np.arange(len(matrix)) @ matrix).max() > 1e-9 for matrix in self.matrices]
        ranks = np.argsort(np.argsort(generator.random(count)))
        if any(passes_pi):
            top = generator.choice(np.flatnonzero(passes_pi))
            ranks[ranks == count - 1] = ranks[top]
            ranks[top] = count - 1
        return list(centres[ranks])

    def _spread_about(self, centres: Sequence[float]) -> Floats:
        """The form of the sum of the integrals of (w - centre)^2 |b|^2, in units of the variance of one even band."""
        forms = [np.tensordot([c * c, -2 * c, 1], forms, 1) for c, forms in zip(centres, self.integrals, strict=True)]
        return np.asarray(12 * len(centres) ** 2 * sum(forms))

    def _descended(self, x: Floats, spread: Floats) -> Floats:
        """Newton's steps, damped as far as need be, on the spread plus the squared errors of the identity."""

        def cost(point: Floats) -> float:
            errors, _ = self.fit.equations(point)
            return float(point @ spread @ point + errors @ errors)

        current = cost(x)
        damping = 1e-6
        for _ in range(_STEPS):
            checkpoint()
            errors, jacobian = self.fit.equations(x)
            gradient = spread @ x + errors @ jacobian
            hessian = spread + jacobian.T @ jacobian + self.fit.curvature(errors)
            while True:
                _, move, failed = scipy.linalg.lapack.dposv(hessian + damping * np.eye(len(x)), gradient)
                trial = np.inf if failed else cost(x - move)
                if trial <= current:
                    break
                damping *= 6
                if damping > 1e6:
                    return x
            x = x - move
            if trial > current * (1 - 1e-5):
                break
            current = trial
            damping /= 6
        return x
