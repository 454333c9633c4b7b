"""A family of low-pass filters and its inequalities as well-scaled floating-point data.

The unknowns are centred and whitened in high precision, against the scaled samples of the inequalities.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb_mat, fmpq, fmpq_mat
from numpy.typing import NDArray

from designer.algebra.laurent import box
from designer.algebra.linear import Vector, coefficient_matrix, multiplied
from designer.algebra.numbers import magnitude
from designer.algebra.turns import working_precision
from designer.banks.demands import Demands
from designer.programs.free.inequalities import Sampled, inequalities_of
from designer.programs.numerics.coordinates import Coordinates
from designer.programs.numerics.solver import Floats
from designer.proofs.constraints.family import Family
from designer.proofs.constraints.response import AffineSpace


@dataclass(frozen=True)
class Samples:
    """With X = (1, x), each of linear X - |squares X|^2 must be non-negative.

    Sample i is that of inequality number owners[i], at angles[i] or exactly at points[i], divided by scales[i].
    """

    owners: Floats
    angles: Floats
    points: list[fmpq]
    scales: list[fmpq]
    linear: Floats
    squares: Floats

    def slack(self, x: Floats) -> tuple[Floats, Floats]:
        """The samples' values and their Jacobian."""
        whole = np.append(1.0, x)
        roots = self.squares @ whole
        values = self.linear @ whole - (roots**2).sum(axis=1)
        jacobian = self.linear - 2 * np.einsum("ij,ijk->ik", roots, self.squares)
        return values, jacobian[:, 1:]

    def where(self, is_kept: NDArray[np.bool]) -> Samples:
        kept = np.flatnonzero(is_kept).tolist()
        points = [self.points[i] for i in kept]
        scales = [self.scales[i] for i in kept]
        return Samples(self.owners[kept], self.angles[kept], points, scales, self.linear[kept], self.squares[kept])

    def __add__(self, other: Samples) -> Samples:
        return Samples(
            np.append(self.owners, other.owners),
            np.append(self.angles, other.angles),
            self.points + other.points,
            self.scales + other.scales,
            np.vstack([self.linear, other.linear]),
            np.vstack([self.squares, other.squares]),
        )


class Scaled:
    """Coordinates x for the q in an affine subspace of a family."""

    def __init__(self, family: Family, subspace: AffineSpace, demands: Demands, is_qmf: bool = False) -> None:
        self.family = family
        self.subspace = subspace
        self.demands = demands
        self.inequalities = inequalities_of(family, demands, is_qmf)
        origin, directions = subspace
        self.size = len(directions)
        columns = [[1, *origin]] + [[0, *direction] for direction in directions]
        self._span = fmpq_mat(columns).transpose()
        self.bits = 200 + 40 * family.moments + 4 * family.length
        if demands.are_linear:
            # These filters are long and have few zeros. It is the zeros, the levels and the subspace that cost bits.
            decibels = max((limit.decibels for limit in demands.stopband), default=0)
            stretch = max(magnitude(entry) for entry in self._span.entries() if entry != 0)
            self.bits = 130 + 20 * (family.moments + family.rules) + int(decibels / 2) + 3 * stretch

        grids = [inequality.grid() for inequality in self.inequalities]
        sampled = [self._sampled(owner, angles) for owner, angles in enumerate(grids)]
        whitened = []
        for inequality, part in zip(self.inequalities, sampled, strict=True):
            if inequality.sets_coordinates:
                whitened += part.rows
        self.coordinates = Coordinates(arb_mat(whitened), self.bits)
        first, *others = map(self._samples, range(len(grids)), grids, sampled)
        self.samples = sum(others, first)

    def more_samples(self, owner: int, angles: Sequence[float] | Floats) -> Samples:
        """Those of one inequality at other angles."""
        angles = np.asarray(angles)
        return self._samples(owner, angles, self._sampled(owner, angles))

    def exact(self, x: Floats, accuracy: float) -> Vector:
        """A short rational q of the subspace, within about `accuracy` of x in these coordinates."""
        parameters = fmpq_mat(self.size + 1, 1, [1, *self.coordinates.exact(x, accuracy)])
        return list((self._span * parameters).entries()[1:])

    def taps(self, rules: int = 0) -> Floats:
        """The family's member, with that many sum rules divided out, as a matrix that acts on (1, x)."""
        divisor = box(self.family.dilation) ** rules
        if not self.family.symmetric:
            divisor *= divisor.adjoint()
        quotients = [[member / divisor] for member in self.family.members]
        return self.coordinates.floats(coefficient_matrix(quotients) * self._span)

    def _sampled(self, owner: int, angles: Floats) -> Sampled:
        """With rows that act on 1 and the subspace's parameters."""
        with working_precision(self.bits):
            sampled = self.inequalities[owner].sampled(angles)
            rows = arb_mat(sampled.rows).mid()
            if self.size < self.family.size:
                rows = multiplied(rows, arb_mat(self._span))
            return sampled._replace(rows=rows.tolist())

    def _samples(self, owner: int, angles: Floats, sampled: Sampled) -> Samples:
        rows = self.coordinates.floats(arb_mat(sampled.rows))
        linear, squares, scales = self.inequalities[owner].in_doubles(rows, sampled.scales)
        return Samples(np.full(len(angles), owner), angles, sampled.points, scales, linear, squares)
