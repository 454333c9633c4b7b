"""What polishing does differently in one variable and in several."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from flint import fmpq

from designer.algebra.multivariate import Multivariate
from designer.algebra.newton import converge, double_steps, precise_steps
from designer.algebra.numbers import BITS
from designer.banks.bank import Bank
from designer.banks.measures.zeros import group_of
from designer.errors import InputError
from designer.mending.equations import Equations

TRUE = fmpq(1, 10**50)
"""A bank with a smaller residual needs no polishing."""
_FEW = 120
"""So many unknowns can be followed in high precision throughout, and far enough for closed forms."""
_ROUND, _MAX_ROUNDS = 12, 40


class Solution(NamedTuple):
    """The best point reached, and whether the way there was slow, as it is to a multiple solution."""

    point: list[fmpq]
    singular: bool


class Noise(NamedTuple):
    """A tap may be off by `room` times its rounding error, which is taken to be at least `least`."""

    room: int
    least: fmpq


class Polisher(ABC):
    most_unknowns: int
    ties: tuple[bool, ...]
    """Whether taps that are written alike stay alike, in the order in which that is tried."""

    @abstractmethod
    def noises(self, residual: fmpq) -> list[Noise]:
        """Within what a table's symmetries and zeros are read: first generously, then strictly."""

    def group(self, lowpass: Multivariate, noise: fmpq) -> str | None:
        """The symmetries that the low-pass filter keeps, other than reflection in its centre."""
        return None

    def solve(self, equations: Equations) -> Solution:
        unknowns = len(equations.start)
        if unknowns > self.most_unknowns:
            raise InputError(f"the bank has {unknowns} free taps; polish takes up to {self.most_unknowns}")
        return self._followed(equations)

    @abstractmethod
    def _followed(self, equations: Equations) -> Solution:
        """Newton's method, from the table's taps."""


class LinePolisher(Polisher):
    most_unknowns = 400
    ties = (False,)

    def noises(self, residual: fmpq) -> list[Noise]:
        return [Noise(10, residual), Noise(1, residual)]

    def _followed(self, equations: Equations) -> Solution:
        return _in_high_precision(equations, equations.start)


class LatticePolisher(Polisher):
    """It holds the Jacobian in doubles, and so takes more unknowns.

    Tied taps keep what relates one filter to another, such as a transposition, and make most multiple solutions simple.
    """

    most_unknowns = 2500
    most_products = 1_500_000
    ties = (True, False)

    def noises(self, residual: fmpq) -> list[Noise]:
        # With so many taps the residual is well above their errors, and the strictest reading is by their digits.
        return [Noise(1, residual), Noise(1, fmpq(0))]

    def group(self, lowpass: Multivariate, noise: fmpq) -> str | None:
        return group_of(lowpass, noise)

    def _followed(self, equations: Equations) -> Solution:
        if equations.work > self.most_products:
            limit = self.most_products
            raise InputError(f"the identity has {equations.work} products of taps; polish takes up to {limit}")
        is_small = len(equations.start) <= _FEW
        bits = BITS - 200 if is_small else 220
        steps = double_steps(equations.errors, equations.inverse_at, equations.start, bits)
        point, error = converge(steps, bits, steps=80, patience=4, gain=2).best
        is_near_a_multiple_solution = TRUE**3 < error < fmpq(1, 10**14)
        if is_small and is_near_a_multiple_solution:
            return _in_high_precision(equations, point)
        return Solution(point, singular=error > TRUE / 10**12)


def polisher_for(bank: Bank) -> Polisher:
    if bank.dimension > 1:
        return LatticePolisher()
    return LinePolisher()


def _in_high_precision(equations: Equations, start: list[fmpq]) -> Solution:
    """Near a multiple solution the residual falls unevenly, so the steps go on in rounds for as long as they gain."""
    run = converge(precise_steps(equations, start, BITS - 100), BITS - 100, 2 * _ROUND)
    best = run.best
    if best.reaches(BITS - 100):
        return Solution(best.point, singular=False)
    residuals = [best.residual]
    is_hopeful = best.residual < run.first.residual / 1000
    while is_hopeful and len(residuals) < _MAX_ROUNDS:
        run = converge(precise_steps(equations, run.last.point, 360), 360, _ROUND)
        best = min(best, run.best, key=lambda iterate: iterate.residual)
        residuals.append(best.residual)
        # Past the digits written, only a double solution is worth following: it gains 7 digits a round.
        is_done = best.reaches(360) or (best.residual < TRUE / 10**12 and best.residual * 10**5 > residuals[-2])
        is_stuck = len(residuals) > 4 and best.residual * 10 > residuals[-5]
        is_hopeful = not is_done and not is_stuck
    return Solution(best.point, singular=True)
