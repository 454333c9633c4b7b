"""No analysis bank is this short, wherever its filters lie: a tree of cases whose leaves are linear systems.

A case confines the centre of each unknown filter to an interval. Its system lets the filter use every tap that such
a centre can reach. A case is split by halving one interval or, once that is a point, by the filter's symmetry.
"""

from typing import NamedTuple

from flint import fmpq, fmpq_mat

from designer.algebra.deadline import checkpoint
from designer.algebra.linear import solve_affine, solve_polynomial
from designer.banks.spec import Spec
from designer.proofs.certificates.fields import Certificate, Proposal, length_in
from designer.proofs.constraints.band import Window
from designer.proofs.constraints.dual import DualEquations, dual_equations

LEAF = -1
MAX_TAPS = 320
"""The most unknown taps in the first case."""


class Place(NamedTuple):
    """Bounds on the sum of a filter's ends, and its symmetry if that is settled."""

    low: int
    high: int
    sign: int = 0

    def window(self, length: int) -> Window:
        first, last = Window.around(self.low, length, 0), Window.around(self.high, length, 0)
        return Window(first.start, last.start + last.length - first.start, self.sign)

    def halves(self, length: int, symmetric: bool) -> list["Place"]:
        """The two cases that this one splits into, or none."""
        # Without symmetry, a filter fits a window of full length, whose centres are two apart.
        step = 1 if symmetric else 2
        if self.low < self.high:
            middle = self.low + (self.high - self.low) // (2 * step) * step
            return [Place(self.low, middle), Place(middle + step, self.high)]
        return [self._replace(sign=sign) for sign in (1, -1)] if symmetric and not self.sign else []


Taps = list[list[fmpq]]
"""One filter in all of a case's solutions: for each tap, its constant and its share of each parameter."""


class Case(NamedTuple):
    """Places for the unknown filters, and the solutions in their windows; `solutions` is None if there are none."""

    length: int
    symmetric: bool
    places: tuple[Place, ...]
    solutions: list[Taps] | None

    @classmethod
    def root(cls, equations: DualEquations, length: int) -> "Case":
        places = tuple(Place(low, high) for low, high in equations.centres(length))
        case = cls(length, equations.spec.symmetric, places, None)
        if (solution := solve_polynomial(equations.columns(case.windows), equations.target)) is None:
            return case
        members = [equations.filters(case.windows, vector) for vector in (solution[0], *solution[1])]
        filters = zip(zip(*members, strict=True), case.windows, strict=True)
        return case._replace(solutions=[[[f[n] for f in same] for n in window.powers] for same, window in filters])

    @property
    def windows(self) -> list[Window]:
        return [place.window(self.length) for place in self.places]

    def halves(self, index: int) -> list[Place]:
        return self.places[index].halves(self.length, self.symmetric)

    def narrowed(self, index: int, place: Place) -> "Case":
        """The case in which one filter has a smaller place."""
        assert self.solutions is not None
        case = self._replace(places=(*self.places[:index], place, *self.places[index + 1 :]), solutions=None)
        old, new, taps = self.windows[index], case.windows[index], self.solutions[index]
        first = new.start - old.start
        kept, zeros = taps[first : first + new.length], taps[:first] + taps[first + new.length :]
        if place.sign:
            zeros += [
                [x - place.sign * y for x, y in zip(*pair, strict=True)] for pair in zip(kept, kept[::-1], strict=True)
            ]
        solutions = [*self.solutions[:index], kept, *self.solutions[index + 1 :]]
        if not (zeros := [row for row in zeros if any(row)]):
            return case._replace(solutions=solutions)
        if (solution := solve_affine(fmpq_mat([row[1:] for row in zeros]), [-row[0] for row in zeros])) is None:
            return case
        change = fmpq_mat([[1, *solution[0]], *([0, *vector] for vector in solution[1])]).transpose()
        return case._replace(solutions=[(fmpq_mat(rows) * change).tolist() if rows else [] for rows in solutions])


def can_enumerate(equations: DualEquations, length: int) -> bool:
    """Exact taps are needed, and a known theta: an unknown one has no bound on its support."""
    taps = sum((high - low) // 2 + length for low, high in equations.centres(length))
    return equations.is_exact and not equations.seeks_theta and taps <= MAX_TAPS


def certify(spec: Spec, proposal: Proposal) -> Certificate | None:
    """The tree is listed depth first: the index of the filter to split, or LEAF."""
    length, tree = length_in(proposal), proposal.get("tree")
    if not spec.synthesis or not isinstance(tree, list) or not all(type(entry) is int for entry in tree):
        return None
    equations = dual_equations(spec)
    if not can_enumerate(equations, length):
        return None
    entries, pending = iter(tree), [Case.root(equations, length)]
    while pending:
        checkpoint()
        case, entry = pending.pop(), next(entries, LEAF - 1)
        if case.solutions is not None and entry in range(len(case.places)) and case.halves(entry):
            pending += [case.narrowed(entry, place) for place in reversed(case.halves(entry))]
        elif entry != LEAF or case.solutions is not None:
            return None
    if next(entries, None) is not None:
        return None
    return Certificate({"kind": "placements", "length": length, "tree": tree}, range(length + 1))
