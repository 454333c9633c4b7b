"""Placements: no analysis bank is this short, wherever its filters lie.

The certificate is a tree of cases whose leaves are linear systems with no solution. A case confines the centre of each
unknown filter to an interval, and lets the filter use every tap that such a centre can reach. A case is split by
halving one interval or, once that is a point, by the filter's symmetry.
"""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq, fmpq_mat

from designer.algebra.deadline import checkpoint
from designer.algebra.linear import solve_affine, solve_polynomial
from designer.proofs.certificates.fields import Certificate, Proposal, length_in
from designer.proofs.constraints.dual import DualEquations
from designer.proofs.constraints.windows import Window

LEAF = -1
MAX_TAPS = 320
"""The most unknown taps in the first case."""

AffineFilter = list[list[fmpq]]
"""One filter in all of a case's solutions: for each tap, its constant and its share of each parameter."""


class Placement(NamedTuple):
    """Bounds on the sum of a filter's ends, and its symmetry (1 or -1) if that is settled."""

    low: int
    high: int
    sign: int = 0

    def window(self, length: int) -> Window:
        """All the taps that a filter of this length can reach."""
        first = Window.around(self.low, length, 0)
        last = Window.around(self.high, length, 0)
        return Window(first.start, last.powers.stop - first.start, self.sign)

    def halves(self, length: int, symmetric: bool) -> list[Placement]:
        """The two placements that this one splits into, or none."""
        if self.low < self.high:
            # Without symmetry, a filter fits a window of full length, whose centres are two apart.
            step = 1 if symmetric else 2
            middle = self.low + (self.high - self.low) // (2 * step) * step
            return [Placement(self.low, middle), Placement(middle + step, self.high)]
        if symmetric and not self.sign:
            return [self._replace(sign=1), self._replace(sign=-1)]
        return []


class Case(NamedTuple):
    """A placement for each unknown filter, and the solutions in their windows; None if there are none."""

    length: int
    symmetric: bool
    placements: tuple[Placement, ...]
    solutions: list[AffineFilter] | None

    @classmethod
    def root(cls, equations: DualEquations, length: int) -> Case:
        """The case that holds every dual of this length."""
        placements = tuple(Placement(low, high) for low, high in equations.centres(length))
        case = cls(length, equations.symmetric, placements, None)
        solution = solve_polynomial(equations.columns(case.windows), equations.target)
        if solution is None:
            return case
        particular, kernel = solution
        members = [equations.filters(case.windows, weights) for weights in (particular, *kernel)]
        solutions = []
        for index, window in enumerate(case.windows):
            solutions.append([[member[index][n] for member in members] for n in window.powers])
        return case._replace(solutions=solutions)

    @property
    def windows(self) -> list[Window]:
        return [placement.window(self.length) for placement in self.placements]

    def halves(self, index: int) -> list[Placement]:
        return self.placements[index].halves(self.length, self.symmetric)

    def split(self, index: int) -> list[Case]:
        """The two cases that come of halving one filter's placement. The first is last, to be popped first."""
        return [self._narrowed(index, placement) for placement in reversed(self.halves(index))]

    def _narrowed(self, index: int, placement: Placement) -> Case:
        """The case in which one filter has a smaller placement: its other taps vanish, and it may gain a symmetry."""
        assert self.solutions is not None
        placements = list(self.placements)
        placements[index] = placement
        window = placement.window(self.length)
        first = window.start - self.windows[index].start
        stop = first + window.length

        taps = self.solutions[index]
        kept = taps[first:stop]
        vanishing = taps[:first] + taps[stop:]
        if placement.sign:
            for tap, mirror in zip(kept, reversed(kept), strict=True):
                vanishing.append([x - placement.sign * y for x, y in zip(tap, mirror, strict=True)])

        solutions = list(self.solutions)
        solutions[index] = kept
        return self._replace(placements=tuple(placements), solutions=_where_zero(solutions, vanishing))


def _where_zero(filters: list[AffineFilter], expressions: list[list[fmpq]]) -> list[AffineFilter] | None:
    """The filters, with new parameters that range over those at which the affine expressions vanish."""
    rows = [row for row in expressions if any(row)]
    if not rows:
        return filters
    slopes = fmpq_mat([row[1:] for row in rows])
    solution = solve_affine(slopes, [-row[0] for row in rows])
    if solution is None:
        return None
    particular, kernel = solution
    columns = [[1, *particular]] + [[0, *direction] for direction in kernel]
    change = fmpq_mat(columns).transpose()
    return [taps and (fmpq_mat(taps) * change).tolist() for taps in filters]


def can_enumerate(equations: DualEquations, length: int) -> bool:
    """Exact taps are needed, and a known theta: an unknown one has no bound on its support."""
    taps = sum((high - low) // 2 + length for low, high in equations.centres(length))
    return equations.is_exact and not equations.seeks_theta and taps <= MAX_TAPS


def certify(equations: DualEquations, proposal: Proposal) -> Certificate | None:
    """For all dual filter banks, frames or not. The tree is listed depth first: the filter to split, or LEAF."""
    length = length_in(proposal)
    tree = proposal.get("tree")
    if not isinstance(tree, list) or not all(type(entry) is int for entry in tree):
        return None
    if not can_enumerate(equations, length):
        return None
    pending = [Case.root(equations, length)]
    for entry in tree:
        checkpoint()
        if not pending:
            return None
        case = pending.pop()
        if case.solutions is None and entry == LEAF:
            continue
        if case.solutions is None or entry not in range(len(case.placements)) or not case.halves(entry):
            return None
        pending += case.split(entry)
    if pending:
        return None
    return Certificate({"kind": "placements", "length": length, "tree": tree}, range(length + 1))
