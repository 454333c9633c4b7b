"""Pairs of low-pass filters on given supports, where they are a continuum: found from starts, and then descended."""

from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq_mat

from designer.algebra.laurent import Laurent, box
from designer.algebra.linear import combination
from designer.algebra.numbers import BITS
from designer.programs.biframes.splittings import LowpassPair
from designer.programs.numerics import objectives
from designer.programs.numerics.coordinates import Coordinates
from designer.programs.numerics.descent import descended, settled
from designer.programs.numerics.objectives import TAP_COSTS, Cost
from designer.programs.numerics.solver import Floats
from designer.proofs.constraints.pairs import LowpassSpace, pair_system

_STARTS = 12
_DESCENTS = 3
_SHARPNESS = 200
"""Of the rounded maximum of the two sides' roughness."""
_LEAST_EXPONENT = 0.05


class _Side:
    """One low-pass filter in orthonormal coordinates."""

    def __init__(self, space: LowpassSpace) -> None:
        self.space = space
        self.members = space.members
        self.size = len(self.members) - 1
        exact = _columns(self.members, space.start, space.length)
        self.coordinates = Coordinates(exact, BITS)
        self.taps = self.coordinates.floats(exact)
        spline = box(space.dilation) ** space.rules
        cofactors = _columns([f / spline for f in self.members], space.start, space.length - spline.length + 1)
        self.cofactor = self.coordinates.floats(cofactors)

    def nearest(self, f: Laurent) -> Floats:
        taps = np.array([float(f[self.space.start + n]) for n in range(self.space.length)])
        return np.asarray(np.linalg.lstsq(self.taps[:, 1:], taps - self.taps[:, 0])[0])


def _columns(members: Sequence[Laurent], start: int, length: int) -> fmpq_mat:
    return fmpq_mat([[f[n] for f in members] for n in range(start, start + length)])


class PairFamily:
    """The unknowns are the coordinates of a, then those of a~."""

    def __init__(self, space: LowpassSpace, dual_space: LowpassSpace, flatness: int, is_biorthogonal: bool) -> None:
        self.sides = _Side(space), _Side(dual_space)
        self.exact = pair_system(space, dual_space, flatness, is_biorthogonal)
        self.freedom = self.exact.size - len(self.exact.equations)
        self._taps = self._on_all_unknowns([side.taps for side in self.sides])
        # The product conj(a) a~ has these powers, and each row is a functional of its taps.
        powers = np.arange(space.length + dual_space.length - 1) + dual_space.start - space.start - space.length + 1
        if is_biorthogonal:
            self._rows = np.eye(len(powers))[powers % space.dilation == 0] * space.dilation
            self._wanted = 1.0 * (powers[powers % space.dilation == 0] == 0)
        else:
            self._rows = np.polynomial.chebyshev.chebvander(powers / np.abs(powers).max(), flatness - 1).T
            self._wanted = self._rows @ (powers == 0)

    def _on_all_unknowns(self, matrices: Sequence[Floats]) -> list[Floats]:
        first, second = matrices
        return [
            np.pad(first, ((0, 0), (0, self.sides[1].size))),
            np.insert(second, [1] * self.sides[0].size, 0, axis=1),
        ]

    def _equations(self, x: Floats) -> tuple[Floats, Floats]:
        matrix, dual_matrix = self._taps[0][::-1], self._taps[1]
        whole = np.append(1.0, x)
        a, dual = matrix @ whole, dual_matrix @ whole
        slopes = [np.convolve(f, dual) + np.convolve(a, g) for f, g in zip(matrix.T, dual_matrix.T, strict=True)]
        return self._rows @ np.convolve(a, dual) - self._wanted, (self._rows @ np.array(slopes).T)[:, 1:]

    def pairs(self, objective: str | None, must_be_frames: bool, known: Sequence[LowpassPair]) -> Iterator[LowpassPair]:
        """Local optima of the objective, from the known pairs and from random starts."""
        generator = np.random.default_rng(0)
        starts = [np.append(self.sides[0].nearest(pair.lowpass), self.sides[1].nearest(pair.dual)) for pair in known]
        starts += list(generator.normal(size=(_STARTS, self.exact.size)) * np.geomspace(0.01, 0.3, _STARTS)[:, None])
        found = [x for x in (settled(self._equations, start) for start in starts) if x is not None]
        roughness = self._roughness()
        distinct = {round(roughness(x), 5): x for x in found}

        def smoothness_to_spare(x: Floats) -> tuple[Floats, Floats]:
            value, gradient = roughness.at(x)
            return np.array([-value - _LEAST_EXPONENT]), -gradient[None]

        for key in sorted(distinct)[:_DESCENTS]:
            x = descended(roughness, distinct[key], equations=self._equations)
            if objective in TAP_COSTS:
                slack = smoothness_to_spare if must_be_frames else None
                cost = TAP_COSTS[objective](self._taps, self.sides[0].space.dilation)
                x = descended(cost, x, slack, self._equations)
            pair = self._refined(x)
            if pair:
                yield pair

    def _roughness(self) -> Cost:
        """Minus the lesser exponent, with the corner rounded where the two are equal."""
        cofactors = self._on_all_unknowns([side.cofactor for side in self.sides])
        spaces = [side.space for side in self.sides]
        costs = [objectives.roughness(m, s.dilation, s.rules) for m, s in zip(cofactors, spaces, strict=True)]

        def at(x: Floats) -> tuple[float, Floats]:
            values, gradients = map(np.array, zip(*(cost.at(x) for cost in costs), strict=True))
            weights = np.exp(_SHARPNESS * (values - values.max()))
            return float(values.max() + np.log(weights.sum()) / _SHARPNESS), weights @ gradients / weights.sum()

        return Cost(at)

    def _refined(self, x: Floats) -> LowpassPair | None:
        side, dual_side = self.sides
        start = side.coordinates.exact(x[: side.size], 1e-16) + dual_side.coordinates.exact(x[side.size :], 1e-16)
        point = self.exact.refined(start, BITS - 20, steps=12)
        if point is None:
            return None
        lowpass = combination([1, *point[: side.size]], side.members).cleaned()
        dual = combination([1, *point[side.size :]], dual_side.members).cleaned()
        return LowpassPair(lowpass.rounded(), dual.rounded(), side.space.rules, dual_side.space.rules)
