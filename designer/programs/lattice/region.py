"""The sub-QMF filters of a family, as a convex region that samples of the torus cut out.

With A the real amplitude of a symmetric filter, the defect is (1 - A)(1 + A) minus the squares of A at the other
aliases. It is divided by s, the mean of sin^2(x_j / 2) to the power v, so that the samples near 0 count as much as any.
"""

from dataclasses import dataclass
from itertools import product
from math import factorial

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from designer.algebra.lattice import Lattice
from designer.algebra.multivariate import Multivariate
from designer.algebra.numbers import rational, rounded, significant
from designer.programs.lattice.subspaces import taps_in
from designer.programs.numerics.solver import Floats, proposals
from designer.proofs.certificates.fields import Proposal, row_texts, texts
from designer.proofs.certificates.lattice.weights import defect_lags
from designer.proofs.constraints.lattice.family import LatticeFamily
from designer.proofs.constraints.lattice.forms import clearing_factor

_ROUNDS = 8


@dataclass(frozen=True)
class Centre:
    """The point whose least sample is largest, that `margin`, and the samples' dual weights."""

    point: Floats
    margin: float
    weights: Floats


class LatticeRegion:
    """Its coordinates x are whitened: a unit step changes the samples by about 1."""

    def __init__(self, family: LatticeFamily, lattice: Lattice, moments: int) -> None:
        self.family, self._lattice, self.size = family, lattice, len(family.directions)
        self._tangents = _samples(lattice.dimension, max(family.box.shape))
        angles = 2 * np.arctan(self._tangents)
        self._scales = (np.sin(angles / 2) ** 2).mean(axis=1) ** moments
        members = np.array([taps_in(family.box, f) for f in (family.origin, *family.directions)]).T
        gap, aliases = _amplitudes(family, lattice, angles, moments)
        gap, aliases = gap @ members / self._scales[:, None], aliases @ members / self._scales[:, None] ** 0.5
        stacked = np.vstack([gap, *aliases]) / len(gap) ** 0.5
        orthonormal, upper = np.linalg.qr(stacked[:, 1:])
        self._change = np.eye(self.size + 1)
        self._change[1:] = np.linalg.solve(upper, np.column_stack([-stacked[:, 0] @ orthonormal, np.eye(self.size)]))
        self._upper, self.members = upper, members @ self._change
        self._gap = gap @ self._change
        # The scaled defect is 2 gap minus the sum of these squares.
        self._squares = np.array([self._gap * self._scales[:, None] ** 0.5, *(aliases @ self._change)])

    def samples(self, x: Floats) -> Floats:
        point = np.append(1, x)
        return np.asarray(2 * self._gap @ point - ((self._squares @ point) ** 2).sum(axis=0))

    def slopes(self, x: Floats) -> Floats:
        values = self._squares @ np.append(1, x)
        return np.asarray(2 * (self._gap - (self._squares * values[:, :, None]).sum(axis=0))[:, 1:])

    def member(self, x: Floats, precision: float) -> Multivariate:
        """An exact filter within that distance, in fractions as short as can be."""
        q = (self._change @ np.append(1, x))[1:]
        for bits in range(1, 60):
            if np.linalg.norm(self._upper @ (np.round(q * 2.0**bits) / 2.0**bits - q)) <= precision:
                break
        return self.family.member([rounded(rational(value), bits) for value in q])

    def centre(self) -> Centre | None:
        """By a cone program on a few samples, which gains the worst of the others until none is worse."""
        x: Floats = np.zeros(self.size)
        weights = np.zeros(len(self._scales))
        if not self.size:
            weights[np.argmin(values := self.samples(x))] = 1
            return Centre(x, float(values.min()), weights)
        used = np.random.default_rng(0).permutation(len(weights))[: 150 + 6 * self.size]
        for _ in range(_ROUNDS):
            if (answer := self._solved(used)) is None:
                return None
            x, margin, weights[used] = answer
            values = self.samples(x)
            worse = np.flatnonzero(values < margin - 0.05 * abs(margin) - 1e-8)
            if margin < -1e-6 or not len(worse):
                break
            used = np.union1d(used, worse[np.argsort(values[worse])][:: 1 + len(worse) // 100])
        return Centre(x, margin if margin < 0 else float(values.min()), weights)

    def _solved(self, used: NDArray[np.intp]) -> tuple[Floats, float, Floats] | None:
        import cvxpy as cp

        x, margin = cp.Variable(self.size), cp.Variable()
        point = cp.hstack([np.ones(1), x])
        samples = sum(cp.square(rows[used] @ point) for rows in self._squares) + margin <= 2 * self._gap[used] @ point
        best = None
        for found, width, weights in proposals(cp.Problem(cp.Maximize(margin), [samples]), x, margin, samples):
            best = found, float(width), weights
            if abs(self.samples(found)[used].min() - width) < 0.01 * abs(width):
                break
        return best

    def refutation(self, centre: Centre) -> Proposal:
        """The heaviest samples. All get a little weight, so that the sum falls off in every direction."""
        heaviest = np.argsort(-centre.weights)[: 1 + 4 * self.size]
        weights = np.maximum(centre.weights[heaviest], 1e-4 * min(-centre.margin, 1) / len(heaviest))
        lags = list(defect_lags(self._lattice, self.family.box).values())
        points: list[list[fmpq]] = [list(map(rational, row)) for row in self._tangents[heaviest].tolist()]
        scaled = zip(weights / self._scales[heaviest], points, strict=True)
        factors = [significant(rational(weight) / clearing_factor(point, lags), 30) for weight, point in scaled]
        return {"points": row_texts(points), "weights": texts(factors)}


def _samples(dimension: int, length: int) -> Floats:
    """Half of a grid on the torus and of some small cubes around 0, as short tangents of the half angles."""
    side = max(8 * length, 32) if dimension == 2 else max(4 * length, 16)
    # The grid takes in pi, where the tangent is only very large.
    grid = np.indices((side,) * dimension).reshape(dimension, -1).T * 2 * np.pi / side - np.pi
    reach = 8 if dimension == 2 else 3
    cube = np.array([p for p in product(range(-reach, reach + 1), repeat=dimension) if reach in map(abs, p)])
    tangents = np.vstack([np.tan(grid / 2).clip(-4096, 4096), *(cube / 2**k for k in (5, 6, 9))])
    tangents = np.unique(np.round(tangents * 512) / 512, axis=0)
    first = tangents[np.arange(len(tangents)), np.argmax((tangents != 0) & (tangents != -4096), axis=1)]
    return np.asarray(
        tangents[(first > 0) | ((tangents == 0) | (tangents == -4096)).all(axis=1) & tangents.any(axis=1)]
    )


def _amplitudes(family: LatticeFamily, lattice: Lattice, angles: Floats, moments: int) -> tuple[Floats, Floats]:
    """Rows that give 1 - A and the other aliases from the taps. Near 0 they leave out the terms that cancel."""
    offsets = (np.array(family.box.points) - np.array(family.box.ends) / 2) @ np.linalg.inv(lattice.matrix).T
    phases = angles @ offsets.T
    is_near = abs(phases).max(axis=1, keepdims=True) < 3

    def wave(order: int) -> Floats:
        tail = sum((1j * phases * is_near) ** k / float(factorial(k)) for k in range(order, order + 30))
        return np.where(is_near, tail, np.exp(1j * phases))

    turns, flat = Lattice(tuple(zip(*lattice.matrix, strict=True))).cosets[1:], wave(moments)
    aliases = [(flat * np.exp(2j * np.pi * offsets @ turn)).real for turn in turns]
    return ~is_near - wave(2 * moments).real, np.array(aliases)
