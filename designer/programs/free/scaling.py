"""A family of low-pass filters as well-scaled floating-point data.

The defect g has a zero of order v that no solver can see through. So each sample of g is divided by the defect scale
rho = 1 - |pseudo-spline|^2 there, and the unknowns are centred and whitened, all in high precision.
"""

import math
from dataclasses import dataclass

import numpy as np
from flint import arb, arb_mat, arb_poly, fmpq, fmpq_mat

from designer.algebra.deadline import checkpoint
from designer.algebra.laurent import box
from designer.algebra.linear import Vector, coefficient_matrix, multiplied
from designer.algebra.numbers import rational, significant
from designer.algebra.turns import working_precision
from designer.banks.masks.line import flat_factor
from designer.programs.numerics.coordinates import Coordinates
from designer.programs.numerics.solver import Floats
from designer.proofs.constraints.family import Family


@dataclass(frozen=True)
class Samples:
    """The constraints at the points u: with X = (1, x), each of linear X - |squares X|^2 must be non-negative.

    The first len(points) rows are g / rho. Without symmetry, rows for |a|^2 >= 0 follow.
    """

    points: list[fmpq]
    scales: list[fmpq]
    linear: Floats
    squares: Floats

    def slack(self, x: Floats) -> tuple[Floats, Floats]:
        """The constraints' values and their Jacobian."""
        whole = np.append(1.0, x)
        squared = self.squares @ whole
        jacobian = self.linear - 2 * np.einsum("ij,ijk->ik", squared, self.squares)
        return self.linear @ whole - (squared**2).sum(axis=1), jacobian[:, 1:]

    def joined(self, other: "Samples") -> "Samples":
        mine, its = len(self.points), len(other.points)
        linear = np.vstack([self.linear[:mine], other.linear[:its], self.linear[mine:], other.linear[its:]])
        return Samples(
            self.points + other.points, self.scales + other.scales, linear, np.vstack([self.squares, other.squares])
        )


class Scaled:
    """Coordinates x for the q in an affine subspace of a family (all of it by default)."""

    def __init__(self, family: Family, subspace: tuple[Vector, list[Vector]] | None = None) -> None:
        self.family = family
        identity = [[fmpq(int(i == j)) for i in range(family.size)] for j in range(family.size)]
        origin, directions = subspace or ([fmpq(0)] * family.size, identity)
        self.size = len(directions)
        self._bits = 200 + 40 * family.moments + 4 * family.length
        self._span = fmpq_mat([[1, *origin], *([0, *direction] for direction in directions)]).transpose()
        count = 3 * (family.length // family.dilation) + 8
        self.angles = np.append(np.pi / (64 * count), np.linspace(0, np.pi, count + 1)[1:])
        points, scales, rows = self._rows(self.angles)
        self._coordinates = Coordinates(rows[0], self._bits)
        self.samples = self._samples(points, scales, rows)

    def sampled(self, angles: Floats) -> Samples:
        """The constraints at other angles dw."""
        return self._samples(*self._rows(angles))

    def exact(self, x: Floats, accuracy: float) -> Vector:
        """A short rational q of the subspace, within about `accuracy` of x in these coordinates."""
        return (self._span * fmpq_mat(self.size + 1, 1, [1, *self._coordinates.exact(x, accuracy)])).entries()[1:]

    def taps(self, rules: int = 0) -> Floats:
        """The family's member, with that many sum rules divided out, as a matrix that acts on (1, x)."""
        spline = box(self.family.dilation) ** rules
        divisor = spline if self.family.symmetric else spline * spline.adjoint()
        return self._coordinates.floats(coefficient_matrix([[f / divisor] for f in self.family.members]) * self._span)

    def _rows(self, angles: Floats) -> tuple[list[fmpq], list[fmpq], tuple[arb_mat, arb_mat]]:
        """For each point and each alias w, the member's distance from the ideal response over its scale, and its
        cofactor, as rows that act on the subspace's parameters."""
        with working_precision(self._bits):
            points, scales, rows = self._evaluated(angles)
            return points, scales, (multiplied(rows[0], arb_mat(self._span)), multiplied(rows[1], arb_mat(self._span)))

    def _evaluated(self, angles: Floats) -> tuple[list[fmpq], list[fmpq], tuple[arb_mat, arb_mat]]:
        f, d = self.family, self.family.dilation
        points = [significant(rational(math.sin(angle / 2) ** 2), 24) for angle in angles]
        taylor, flat = arb_poly(f.taylor), arb_poly(flat_factor(2 * f.rules, f.moments, d))
        scales, distances, cofactors = [], [], []
        for u in points:
            checkpoint()
            half_angle = arb(u).sqrt().asin() if u < 1 else arb.pi() / 2
            for j in range(d):
                sine, cosine = ((half_angle + arb.pi() * j) / d).sin_cos()
                y, spline = sine * sine, arb(u).sqrt() / (d * sine)
                cofactor = [taylor(y), *_cosines(y**f.moments, 1 - 2 * y, f.size)]
                if j == 0:
                    scales.append(significant(rational(1 - spline ** (2 * f.rules) * flat(y)), 24))
                scale = arb(scales[-1]).sqrt() if j and f.symmetric else arb(scales[-1])
                zeros = spline**f.rules * cosine**f.half_step if f.symmetric else spline ** (2 * f.rules)
                gain = (zeros if j else -zeros) / scale
                row = [value * gain for value in cofactor]
                distances.append(row if j else [row[0] + 1 / scale, *row[1:]])
                cofactors.append(cofactor)
        return points, scales, (arb_mat(distances).mid(), arb_mat(cofactors).mid())

    def _samples(self, points: list[fmpq], scales: list[fmpq], rows: tuple[arb_mat, arb_mat]) -> Samples:
        distances = self._coordinates.floats(rows[0]).reshape(len(points), self.family.dilation, -1)
        passband = distances[:, 0].copy()
        if self.family.symmetric:
            # 1 - a^2 = 2 (1 - a) - (1 - a)^2
            distances[:, 0] *= np.sqrt([float(scale) for scale in scales])[:, None]
            return Samples(points, scales, 2 * passband, distances)
        power = self._coordinates.floats(rows[1])
        power /= np.linalg.norm(power, axis=1, keepdims=True)
        defect = passband - distances[:, 1:].sum(axis=1)
        # In a subspace of QMFs the defect is zero throughout, and constrains nothing.
        defect[:, 0] += np.abs(defect).max() < 1e-9
        linear = np.vstack([defect, power])
        return Samples(points, scales, linear, np.zeros((len(linear), 0, self.size + 1)))


def _cosines(gain: arb, cosine: arb, count: int) -> list[arb]:
    values = [gain, gain * cosine]
    while len(values) < count:
        values.append(2 * cosine * values[-1] - values[-2])
    return values[:count]
