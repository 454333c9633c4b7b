"""No analysis bank is this short, wherever its filters lie: a tree of cases whose leaves are linear systems.

A case confines the centre of each unknown filter to an interval. Its system lets the filter use every tap that such
a centre can reach. A case is split by halving one interval or, once that is a point, by the filter's symmetry.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from designer.algebra.deadline import checkpoint
from designer.algebra.linear import coefficient_matrix
from designer.banks.spec import Spec
from designer.proofs.certificates.fields import Certificate, Proposal, length_in
from designer.proofs.constraints.band import Window
from designer.proofs.constraints.dual import DualEquations, dual_equations

LEAF = -1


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


Case = tuple[Place, ...]


def root_case(equations: DualEquations, length: int) -> Case:
    parity = (length - 1) % 2
    return tuple(Place(low - parity, high + parity) for low, high in equations.centres(length))


def split(case: Case, index: int, length: int, symmetric: bool) -> list[Case]:
    return [(*case[:index], half, *case[index + 1 :]) for half in case[index].halves(length, symmetric)]


def is_solvable(equations: DualEquations, windows: Sequence[Window]) -> bool:
    matrix = coefficient_matrix([*equations.columns(windows), equations.target]).numer_denom()[0]
    echelon, _, rank = matrix.rref()
    return not rank or any(echelon[rank - 1, j] != 0 for j in range(matrix.ncols() - 1))


def certify(spec: Spec, proposal: Proposal) -> Certificate | None:
    """The tree is listed depth first: the index of the filter to split, or LEAF."""
    length, tree = length_in(proposal), proposal.get("tree")
    if not spec.synthesis or not isinstance(tree, list) or not all(type(entry) is int for entry in tree):
        return None
    equations = dual_equations(spec)
    if not equations.is_exact or equations.seeks_theta:
        return None
    entries: Iterator[int] = iter(tree)
    pending = [root_case(equations, length)]
    while pending:
        checkpoint()
        case, entry = pending.pop(), next(entries, LEAF - 1)
        if entry == LEAF:
            if is_solvable(equations, [place.window(length) for place in case]):
                return None
        elif entry in range(len(case)) and (halves := split(case, entry, length, spec.symmetric)):
            pending += reversed(halves)
        else:
            return None
    if next(entries, None) is not None:
        return None
    return Certificate({"kind": "placements", "length": length, "tree": tree}, range(length + 1))
