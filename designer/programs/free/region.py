"""The sub-QMF filters of a family: a convex set, which a cone program shows to be empty or finds a point of."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from designer.algebra.linear import Vector
from designer.algebra.numbers import rational, significant
from designer.algebra.positivity import negative_point
from designer.programs.free.scaling import Samples, Scaled
from designer.programs.numerics.descent import descended, least
from designer.programs.numerics.objectives import Cost
from designer.programs.numerics.solver import Floats, proposals
from designer.proofs.certificates.fields import Proposal, texts

_EXCHANGES = 6


class Optimum(NamedTuple):
    """A verified rational point of a region, its coordinates, and whether it is the global minimum of a cost."""

    q: Vector
    x: Floats
    is_global: bool


class Region:
    def __init__(self, scaled: Scaled) -> None:
        self.scaled, self.family = scaled, scaled.family
        self._centre: tuple[Floats, float] | None = None
        self._attempts = self._explore()

    def refutations(self) -> Iterator[Proposal]:
        """Weights that may prove the region empty. They end as soon as a point of it is verified."""
        return self._attempts

    @property
    def is_inhabited(self) -> bool:
        for _ in self._attempts:
            pass
        return self._centre is not None

    def inner_point(self) -> Vector:
        assert self._centre is not None
        return self.scaled.exact(self._centre[0], self._centre[1] / 64)

    def best(self, cost: Cost) -> Optimum:
        """A verified rational point that nearly minimises the cost, its coordinates, and whether that is global."""
        assert self._centre is not None
        (centre, margin), samples, angles = self._centre, self.scaled.samples, self.scaled.angles
        x, is_global = least(cost, centre, samples.slack, lambda whole: _cone(samples, whole, 0)[1])
        # Between two samples the defect dips below zero, so sample more closely where it touches.
        spacing = angles[-1] - angles[-2]
        for _ in range(3 if len(x) else 0):
            touching = np.flatnonzero(samples.slack(x)[0] < 1e-5)
            near = angles[np.where(touching < len(angles), touching, (touching - len(angles)) // self.family.dilation)]
            finer = np.add.outer(
                np.unique(near)[:24], spacing * np.array([-0.6, -0.35, -0.15, 0.15, 0.35, 0.6])
            ).ravel()
            if not len(finer := finer[(finer > 0) & (finer < np.pi)]):
                break
            angles, samples, spacing = np.append(angles, finer), samples.joined(self.scaled.sampled(finer)), spacing / 5
            x = descended(cost, x, samples.slack)
        for retreat in (1e-5, 1e-4, 1e-3, 1e-2, 1e-1):
            point = x + retreat * (centre - x)
            q = self.scaled.exact(point, retreat * margin / 16)
            if self._violation(q) is None:
                return Optimum(q, point, is_global and retreat <= 1e-3)
        return Optimum(self.inner_point(), centre, False)

    def _violation(self, q: Vector) -> float | None:
        """An angle dw at which the filter fails; None is an exact proof that it is in the region."""
        family = self.family
        if (u := negative_point(family.defect(q).in_y().right_shift(family.moments))) is not None:
            return 2 * math.asin(math.sqrt(u))
        if not family.symmetric and (y := negative_point(family.cofactor(q).in_y())) is not None:
            return max(math.acos(math.cos(family.dilation * 2 * math.asin(math.sqrt(y)))), 1e-6)
        return None

    def _explore(self) -> Iterator[Proposal]:
        samples = self.scaled.samples
        if not self.scaled.size:
            q = self.scaled.exact(np.zeros(0), 1)
            if self._violation(q) is None:
                self._centre = np.zeros(0), 1.0
            elif (u := negative_point(self.family.defect(q).in_y())) is not None:
                yield self._proposal([u], [fmpq(1)])
            return
        # Far below the shortest length the data are too large for a solver, and no care is needed.
        if (shortfall := -samples.slack(np.zeros(self.scaled.size))[0]).max() > 1e3:
            yield from self._weighted(samples, np.ones(len(shortfall)))
        for _ in range(_EXCHANGES):
            missed = []
            for x, weights in _widest(samples):
                if (margin := float(samples.slack(x)[0].min())) <= 0:
                    yield from self._weighted(samples, weights)
                elif (angle := self._violation(self.scaled.exact(x, min(margin, 1) / 64))) is None:
                    self._centre = x, min(margin, 1)
                    return
                else:
                    missed.append(angle)
            if not missed:
                return
            samples = samples.joined(self.scaled.sampled(np.array(missed)))

    def _weighted(self, samples: Samples, weights: Floats) -> Iterator[Proposal]:
        """The program's multipliers, first without the negligible ones."""
        for floor in (1e-4, 1e-9) if self.family.symmetric else ():
            kept = np.flatnonzero(weights > floor * max(weights.max(), 0))
            scaled = [significant(rational(weights[i]) / samples.scales[i], 24) for i in kept]
            yield self._proposal([samples.points[i] for i in kept], scaled)

    def _proposal(self, points: list[fmpq], weights: list[fmpq]) -> Proposal:
        return {"kind": "weights", "length": self.family.length, "points": texts(points), "weights": texts(weights)}


def _widest(samples: Samples) -> Iterator[list[Floats]]:
    """The point whose least slack is greatest, and the samples' multipliers."""
    import cvxpy as cp

    x, margin = cp.Variable(samples.linear.shape[1] - 1), cp.Variable()
    weighed, constraints = _cone(samples, cp.hstack([np.ones(1), x]), margin)
    return proposals(cp.Problem(cp.Maximize(margin), [*constraints, margin <= 1]), x, weighed)


def _cone(samples: Samples, whole: Any, margin: Any) -> tuple[Any, list[Any]]:
    """slack >= margin: its linear constraint, and all of its constraints."""
    import cvxpy as cp

    count, height, width = samples.squares.shape
    if not height:
        return (linear := samples.linear @ whole >= margin), [linear]
    bound = cp.Variable(count)
    # |s|^2 <= b is the cone |(2 s, b - 1)| <= b + 1.
    stacked = cp.hstack([2 * samples.squares.transpose(1, 0, 2).reshape(-1, width) @ whole, bound - 1])
    linear = samples.linear @ whole - bound >= margin
    return linear, [linear, cp.SOC(bound + 1, cp.reshape(stacked, (height + 1, count), order="C"))]
