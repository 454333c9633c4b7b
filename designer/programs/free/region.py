"""The members of a family that are sub-QMF and meet the demands: a convex set.

A cone program over samples of the inequalities shows that it is empty, or finds a point that is then verified exactly.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_poly, fmpq

from designer.algebra.linear import Vector
from designer.algebra.positivity import negative_point
from designer.algebra.turns import working_precision
from designer.programs.free.barrier import widest
from designer.programs.free.inequalities import BandLimit, Inequality
from designer.programs.free.refutation import proposals_of, weights_proposal
from designer.programs.free.scaling import Samples, Scaled
from designer.programs.numerics.descent import Map, descended, least
from designer.programs.numerics.objectives import Cost
from designer.programs.numerics.solver import SETTINGS, Floats, proposals
from designer.proofs.certificates.fields import Proposal
from designer.proofs.constraints.response import failing_point

_EXCHANGES = 6
"""How often samples are added where a point fails between them."""
_PLAIN_MARGIN = 0.06
"""More than the inequalities dip between their samples."""
_FEW_UNKNOWNS = 20
MANY_UNKNOWNS = 30
"""With more, and with bands, the search for the best filter is cut short."""
_FINER = np.array([-0.6, -0.35, -0.15, 0.15, 0.35, 0.6])
"""In steps of the grid, where samples are added around one that an optimum touches."""

Failures = dict[int, list[float]]
"""For the number of an inequality, angles at which it fails."""


class Optimum(NamedTuple):
    """A verified rational point of a region, its coordinates, and whether it is the global minimum of a cost."""

    q: Vector
    x: Floats
    is_global: bool


class Region:
    """`margin` is the greatest least sample that was reached: negative if the region seems empty, and at most 1."""

    def __init__(self, scaled: Scaled) -> None:
        self.scaled = scaled
        self.family = scaled.family
        self.samples = scaled.samples
        self.margin = -math.inf
        self.centre: Floats | None = None
        self._attempts = self._explore()
        self._attempt: Iterable[Proposal] | None = None

    def refutations(self) -> Iterator[Proposal]:
        """Certificates that may prove the region empty, each given out once. They end when a point is verified."""
        while self._has_attempt:
            yield from self._attempt or ()
            self._attempt = None

    @property
    def rough_margin(self) -> float:
        """The margin, as soon as its sign is plain. Nothing is verified."""
        if not self._has_attempt and self.centre is None:
            return max(self.margin, 1e-9)
        return self.margin

    @property
    def _has_attempt(self) -> bool:
        """Whether there is an attempt at a refutation that has not been given out. It is not yet worked out."""
        if self._attempt is None:
            self._attempt = next(self._attempts, None)
        return self._attempt is not None

    @property
    def is_inhabited(self) -> bool:
        while self._has_attempt:
            self._attempt = None
        return self.centre is not None

    def inner_point(self) -> Vector:
        assert self.centre is not None
        return self._near(self.centre)

    def _near(self, x: Floats, share: float = 1 / 64) -> Vector:
        """A short rational point that gives up only a share of the margin."""
        return self.scaled.exact(x, min(self.margin, 1) * share)

    def best(self, cost: Cost, start: Floats | None = None, bound: Map | None = None) -> Optimum:
        """A verified point that nearly minimises the cost. `bound` is one more inequality, which holds at the start."""
        centre = self.centre
        assert centre is not None
        samples = self.scaled.samples

        def slack(x: Floats) -> tuple[Floats, Floats]:
            values, jacobian = samples.slack(x)
            if bound is None:
                return values, jacobian
            value, gradient = bound(x)
            return np.append(values, value), np.vstack([jacobian, gradient])

        first = centre if start is None else start
        is_long = self.scaled.demands.are_linear and self.scaled.size > MANY_UNKNOWNS
        steps = 12 if is_long else None
        x, is_global = least(cost, first, slack, lambda whole: _cone(samples, whole, 0)[1], steps)
        # Between two samples an inequality dips below zero, so it is sampled more closely where it touches.
        for refinement in range(1 if is_long else 3):
            finer = self._around_touching(samples, x, refinement)
            if not finer or not len(x):
                break
            samples = self._with(samples, finer)
            x = descended(cost, x, slack, steps=steps)
        for retreat in (1e-2, 0.3) if is_long else (1e-5, 1e-4, 1e-3, 1e-2, 1e-1):
            point = x + retreat * (centre - x)
            q = self._near(point, retreat / 16)
            if not self._failures(q):
                return Optimum(q, point, is_global and retreat <= 1e-3)
        return Optimum(self.inner_point(), centre, False)

    def _around_touching(self, samples: Samples, x: Floats, refinement: int) -> Failures:
        """Angles beside the samples that x nearly fails, five times closer at each refinement."""
        is_touching = samples.slack(x)[0] < 1e-5
        finer = {}
        for owner, inequality in enumerate(self.scaled.inequalities):
            touching = np.unique(samples.angles[is_touching & (samples.owners == owner)])
            if not self.scaled.demands.are_linear:
                touching = touching[:24]
            spacing = np.diff(inequality.grid()).max() / 5**refinement
            angles = np.add.outer(touching, spacing * _FINER).ravel()
            inside = angles[(angles > inequality.first) & (angles < inequality.last)]
            if len(inside):
                finer[owner] = inside.tolist()
        return finer

    def _with(self, samples: Samples, more: Failures) -> Samples:
        for owner, angles in more.items():
            samples += self.scaled.more_samples(owner, angles)
        return samples

    def _failures(self, q: Vector) -> Failures:
        """Where a member fails the inequalities. None at all is an exact proof that it is in the region."""
        inequalities = self.scaled.inequalities
        polynomials = [inequality.polynomial(q) for inequality in inequalities]
        failures = {}
        if self.scaled.demands.are_linear:
            # Bands have many ripples, and a fine grid finds them all at once.
            for owner, (inequality, polynomial) in enumerate(zip(inequalities, polynomials, strict=True)):
                failures[owner] = _dips(inequality, polynomial)
        if not any(failures.values()):
            for owner, (inequality, polynomial) in enumerate(zip(inequalities, polynomials, strict=True)):
                failures[owner] = _exact_failure(inequality, polynomial)
        return {owner: angles for owner, angles in failures.items() if angles}

    def _explore(self) -> Iterator[Iterable[Proposal]]:
        """Solves the cone program, with more samples each time that its point fails between them."""
        origin = np.zeros(self.scaled.size)
        if not self.scaled.size:
            yield from self._test_only_member()
            return
        # Far below the shortest length the data are too large for a solver, and the least-squares point says enough.
        values = self.samples.slack(origin)[0]
        if values.min() < -1e3 and not self.scaled.demands.are_linear:
            yield proposals_of(self.scaled, self.samples, np.ones(len(values)), origin)
        for _ in range(_EXCHANGES):
            failures: Failures = {}
            for x, multipliers in self._widest():
                self.margin = float(self.samples.slack(x)[0].min())
                if self.margin <= 0:
                    yield proposals_of(self.scaled, self.samples, multipliers, x)
                    continue
                if self.margin > _PLAIN_MARGIN:
                    yield ()  # The exact test can wait until the point is needed.
                found = self._failures(self._near(x))
                if not found:
                    self.centre = x
                    return
                for owner, angles in found.items():
                    failures.setdefault(owner, []).extend(angles)
                if self.scaled.demands.are_linear:
                    break
            if not failures:
                return
            self.samples = self._with(self.samples, failures)

    def _test_only_member(self) -> Iterator[Iterable[Proposal]]:
        """With no unknown left, one point at which the member fails is the whole proof."""
        origin = np.zeros(0)
        q = self.scaled.exact(origin, 1)
        failures = self._failures(q)
        if not failures:
            self.centre, self.margin = origin, 1.0
        elif self.scaled.demands.are_linear:
            samples = self._with(self.samples, failures)
            values = samples.slack(origin)[0]
            self.margin = float(values.min())
            yield proposals_of(self.scaled, samples, 1.0 * (values == values.min()), origin)
        else:
            u = negative_point(self.family.defect(q).in_y())
            if u is not None:
                yield [weights_proposal(self.family.length, [u], [fmpq(1)])]

    def _widest(self) -> Iterator[tuple[Floats, Floats]]:
        """From each method, the point whose least sample is greatest, and the samples' multipliers."""
        if not self.scaled.demands.are_linear:
            yield from self._by_conic_solvers(SETTINGS)
            return
        # Bands need the accuracy of an interior-point method. A conic solver's multipliers make the shorter proof.
        if self.scaled.size <= _FEW_UNKNOWNS:
            for x, multipliers in self._by_conic_solvers(["CLARABEL"]):
                yield x, multipliers * (multipliers > 1e-4 * multipliers.max())
        yield widest(self.samples, np.zeros(self.scaled.size))

    def _by_conic_solvers(self, solvers: Iterable[str]) -> Iterator[tuple[Floats, Floats]]:
        """With bands, the data are scaled to size 1 even where those are far from met."""
        import cvxpy as cp

        samples = self.samples
        unit = 1.0
        if self.scaled.demands.are_linear:
            unit = max(1.0, -float(samples.slack(np.zeros(self.scaled.size))[0].min()))
        stretch = math.sqrt(unit) if self.family.symmetric else unit
        x = cp.Variable(self.scaled.size)
        margin = cp.Variable()
        whole = cp.hstack([np.full(1, 1 / stretch), x])
        weighed, constraints = _cone(samples, whole, margin, stretch / unit)
        problem = cp.Problem(cp.Maximize(margin), [*constraints, margin <= 1 / unit])
        for point, multipliers in proposals(problem, x, weighed, solvers=solvers):
            yield stretch * point, multipliers


def _dips(inequality: Inequality, polynomial: Any) -> list[float]:
    """The negative local minima on a fine grid."""
    count = 12 * len(inequality.grid())
    angles = np.linspace(inequality.first, inequality.last, count)
    with working_precision(200 + 4 * polynomial.degree()):
        poly = arb_poly(polynomial)
        values = np.array([float(poly(arb(y))) for y in np.sin(angles / 2) ** 2])
    padded = np.pad(values, 1, constant_values=np.inf)
    is_dip = (values < 0) & (values <= padded[:-2]) & (values <= padded[2:])
    return np.maximum(angles[is_dip], 1e-6).tolist()


def _exact_failure(inequality: Inequality, polynomial: Any) -> list[float]:
    """One angle at which the inequality fails, or none if it holds throughout."""
    if isinstance(inequality, BandLimit):
        y = failing_point(polynomial, inequality.passage.cover)
    else:
        y = negative_point(polynomial)
    if y is None:
        return []
    return [2 * math.asin(math.sqrt(y))]


def _cone(samples: Samples, whole: Any, margin: Any, gain: float = 1.0) -> tuple[Any, list[Any]]:
    """That every sample is at least the margin: the constraint with the multipliers, and all of the constraints."""
    import cvxpy as cp
    from scipy import sparse

    count, height, width = samples.squares.shape
    linear = gain * samples.linear @ whole
    curved = np.flatnonzero(samples.squares.any(axis=(1, 2)))
    if not len(curved):
        weighed = linear >= margin
        return weighed, [weighed]
    # |s|^2 <= b is the cone |(2 s, b - 1)| <= b + 1.
    bound = cp.Variable(len(curved))
    roots = samples.squares[curved].transpose(1, 0, 2).reshape(-1, width)
    stacked = cp.reshape(cp.hstack([2 * roots @ whole, bound - 1]), (height + 1, len(curved)), order="C")
    weighed = linear - sparse.eye_array(count, format="csc")[:, curved] @ bound >= margin
    return weighed, [weighed, cp.SOC(bound + 1, stacked)]
