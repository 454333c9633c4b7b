"""What a free low-pass filter must keep non-negative, each as a function of frequency that can be sampled.

The rows act on (1, q) and are computed in high precision. Each is divided by its natural scale, so that a sample is of
size 1 wherever the inequality is near to failing, and no solver has to see through a zero of high order or 100 dB.
"""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_poly, fmpq, fmpq_poly

from designer.algebra.deadline import checkpoint
from designer.algebra.linear import Vector
from designer.algebra.numbers import rational, significant
from designer.banks.demands import Demands
from designer.banks.masks.line import flat_factor
from designer.programs.numerics.solver import Floats
from designer.proofs.constraints.family import Family
from designer.proofs.constraints.response import Enclosure, Passage, passages_of

_POINT_BITS = 32


class Sampled(NamedTuple):
    """Rational points, the scale that divides the function at each, and one or more rows for each."""

    points: list[fmpq]
    scales: list[fmpq]
    rows: list[list[arb]]


class Inequality(ABC):
    """A function on the angles from `first` to `last`. `label` names it in a certificate."""

    label: dict[str, Any]
    first, last = 0.0, math.pi
    sets_coordinates = True
    """Whether its rows are among those that the coordinates make orthonormal."""

    def __init__(self, family: Family) -> None:
        self.family = family
        self._taylor = family.taylor

    @abstractmethod
    def grid(self) -> Floats:
        """The angles that are sampled first."""

    @abstractmethod
    def sampled(self, angles: Floats) -> Sampled:
        """At the current precision."""

    @abstractmethod
    def in_doubles(self, rows: Floats, scales: list[fmpq]) -> tuple[Floats, Floats, list[fmpq]]:
        """`linear` and `squares` of the samples, from their rows in the coordinates; and the final scales."""

    @abstractmethod
    def polynomial(self, q: Vector) -> fmpq_poly:
        """Something of the function's sign for one member, in sin^2(angle / 2)."""

    def _cofactor(self, y: arb) -> list[arb]:
        """The factor beside the zeros where sin^2(w/2) = y: T(y), and then y^v cos kw for each unknown."""
        cosine = 1 - 2 * y
        flat = y**self.family.moments
        terms = [flat, flat * cosine]
        twice = 2 * cosine
        size = self.family.size
        for _ in range(size - 2):
            terms.append(twice * terms[-1] - terms[-2])
        return [arb_poly(self._taylor)(y), *terms[:size]]

    def _zeros(self, spline: arb, cosine: arb) -> arb:
        """The factor of the sum rules, from the box filter's amplitude and cos(w/2)."""
        if self.family.symmetric:
            return spline**self.family.rules * cosine**self.family.half_step
        return spline ** (2 * self.family.rules)

    def _no_squares(self, linear: Floats) -> Floats:
        height = self.family.dilation * self.family.symmetric
        return np.zeros((len(linear), height, linear.shape[1]))


class Defect(Inequality):
    """g / rho at the angle dw, where rho = 1 - |pseudo-spline|^2 has the same zero of order v at 0.

    A point has a row for each alias: the member's distance from the ideal response there, over its scale.
    """

    def __init__(self, family: Family) -> None:
        super().__init__(family)
        self.label = {"of": "defect"}

    def grid(self) -> Floats:
        count = 3 * (self.family.length // self.family.dilation) + 8
        return np.append(np.pi / (64 * count), np.linspace(0, np.pi, count + 1)[1:])

    def sampled(self, angles: Floats) -> Sampled:
        """The first alias of each point is the one in the pass band."""
        family, d = self.family, self.family.dilation
        points = [significant(rational(math.sin(angle / 2) ** 2), 24) for angle in angles]
        flat = arb_poly(flat_factor(2 * family.rules, family.moments, d))
        scales, rows = [], []
        for u in points:
            checkpoint()
            half_angle = arb(u).sqrt().asin() if u < 1 else arb.pi() / 2
            for alias in range(d):
                sine, cosine = ((half_angle + arb.pi() * alias) / d).sin_cos()
                y = sine * sine
                spline = arb(u).sqrt() / (d * sine)
                if alias == 0:
                    scales.append(significant(rational(1 - spline ** (2 * family.rules) * flat(y)), 24))
                rows.append(self._distance(self._zeros(spline, cosine), y, arb(scales[-1]), alias))
        return Sampled(points, scales, rows)

    def _distance(self, zeros: arb, y: arb, rho: arb, alias: int) -> list[arb]:
        """(1 - member) / rho in the pass band. At another alias it is the member, which counts squared if it is a."""
        if alias == 0:
            row = [value * (-zeros / rho) for value in self._cofactor(y)]
            row[0] += 1 / rho
            return row
        scale = rho.sqrt() if self.family.symmetric else rho
        return [value * (zeros / scale) for value in self._cofactor(y)]

    def in_doubles(self, rows: Floats, scales: list[fmpq]) -> tuple[Floats, Floats, list[fmpq]]:
        """With symmetry, 1 - a^2 = 2 (1 - a) - (1 - a)^2."""
        distances = rows.reshape(len(scales), self.family.dilation, -1)
        passed = distances[:, 0].copy()
        if self.family.symmetric:
            distances[:, 0] *= np.sqrt([float(scale) for scale in scales])[:, None]
            return 2 * passed, distances, scales
        linear = passed - distances[:, 1:].sum(axis=1)
        return linear, self._no_squares(linear), scales

    def polynomial(self, q: Vector) -> fmpq_poly:
        return self.family.defect(q).in_y().right_shift(self.family.moments)


class QmfDefect(Defect):
    """Among QMFs the defect is zero throughout. Its rows still set the coordinates, but it constrains nothing."""

    def in_doubles(self, rows: Floats, scales: list[fmpq]) -> tuple[Floats, Floats, list[fmpq]]:
        linear = np.zeros((len(scales), rows.shape[1]))
        linear[:, 0] = 2
        return linear, self._no_squares(linear), scales


class _OfFrequency(Inequality):
    """A function of the member at one frequency w. Its points are c = cos(w/2), within `cosines`."""

    cosines = Enclosure(fmpq(0), fmpq(1))

    def grid(self) -> Floats:
        """The ripples crowd toward a band's ends, and so do the samples."""
        ripples = self.family.length * (self.last - self.first) / (2 * np.pi)
        count = math.ceil(ripples * (5 if self.family.symmetric else 8)) + 8
        shares = np.linspace(0, 1, count)
        crowded = (3 * shares + np.sin(shares * np.pi / 2) ** 2) / 4
        return self.first + (self.last - self.first) * crowded

    def _points(self, angles: Floats) -> list[fmpq]:
        """Odd multiples of a small step, which miss the zeros of the sum rules; or the band's ends."""
        odd = 2 * np.floor(np.cos(angles / 2) * 2**_POINT_BITS).astype(np.int64) + 1
        low, high = self.cosines
        return [min(max(fmpq(numerator, 2 ** (_POINT_BITS + 1)), low), high) for numerator in odd.tolist()]

    def _member(self, c: fmpq) -> tuple[arb, list[arb]]:
        """The member at a point, as the factor of its zeros and the row of its cofactor."""
        checkpoint()
        d = self.family.dilation
        spline = arb(c).chebyshev_u(d - 1) / d
        return self._zeros(spline, arb(c)), self._cofactor(arb(1 - c * c))


class Power(_OfFrequency):
    """|a|^2, which without symmetry is the unknown and must be non-negative. Its rows are scaled to unit length."""

    sets_coordinates = False

    def __init__(self, family: Family) -> None:
        super().__init__(family)
        self.label = {"of": "power"}

    def sampled(self, angles: Floats) -> Sampled:
        """The zeros go into the scale, since they may be too small for doubles."""
        points = self._points(angles)
        scales, rows = [], []
        for c in points:
            zeros, cofactor = self._member(c)
            scales.append(significant(rational(zeros), 24))
            rows.append([value * (zeros / scales[-1]) for value in cofactor])
        return Sampled(points, scales, rows)

    def in_doubles(self, rows: Floats, scales: list[fmpq]) -> tuple[Floats, Floats, list[fmpq]]:
        lengths = np.linalg.norm(rows, axis=1)
        linear = rows / lengths[:, None]
        final = [scale * rational(length) for scale, length in zip(scales, lengths.tolist(), strict=True)]
        return linear, self._no_squares(linear), final

    def polynomial(self, q: Vector) -> fmpq_poly:
        return self.family.cofactor(q).in_y()


class BandLimit(_OfFrequency):
    """A stop band or a pass band. A row is the member's distance from the ideal response, over the distance allowed."""

    def __init__(self, family: Family, passage: Passage) -> None:
        super().__init__(family)
        self.passage = passage
        self.label = {"of": passage.name, "number": passage.number}
        self.cosines = passage.inside
        edge = math.pi * passage.limit.edge
        self._level = passage.weak_level ** (1 if family.symmetric else 2)
        if passage.is_stopband:
            self.first = edge
        else:
            self.last = edge

    def sampled(self, angles: Floats) -> Sampled:
        """The ideal response is 0 in a stop band, and 1 in a pass band."""
        points = self._points(angles)
        ideal = int(not self.passage.is_stopband)
        allowed = self._level - ideal
        rows = []
        for c in points:
            zeros, cofactor = self._member(c)
            gain = zeros / allowed
            row = [value * gain for value in cofactor]
            row[0] -= ideal / allowed
            rows.append(row)
        scale = abs(allowed)
        if self.passage.is_stopband and self.family.symmetric:
            scale = allowed**2
        return Sampled(points, [scale] * len(points), rows)

    def in_doubles(self, rows: Floats, scales: list[fmpq]) -> tuple[Floats, Floats, list[fmpq]]:
        """Each sample is 1 less its row. In a stop band an amplitude has both signs, so it is squared."""
        linear = np.zeros(rows.shape)
        linear[:, 0] = 1
        squares = self._no_squares(linear)
        if self.passage.is_stopband and self.family.symmetric:
            squares[:, 0] = rows
        else:
            linear -= rows
        return linear, squares, scales

    def polynomial(self, q: Vector) -> fmpq_poly:
        return self.passage.slack(self.family.power(q).in_y(), self.passage.strong_level)


def inequalities_of(family: Family, demands: Demands, is_qmf: bool) -> list[Inequality]:
    """The defect comes first."""
    inequalities: list[Inequality] = [Defect(family)]
    if is_qmf and not family.symmetric:
        inequalities = [QmfDefect(family)]
    if not family.symmetric:
        inequalities.append(Power(family))
    return inequalities + [BandLimit(family, passage) for passage in passages_of(demands)]
