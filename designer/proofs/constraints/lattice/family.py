"""The symmetric low-pass filters of one box that have the zeros which a question demands, as an exact affine family."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

from flint import fmpq, fmpq_mat

from designer.algebra.deadline import checkpoint
from designer.algebra.lattice import Lattice, Point, image, minus, plus, symmetries
from designer.algebra.linear import kernel_of, solve_affine
from designer.algebra.multivariate import Multivariate, monomial
from designer.proofs.constraints.lattice.boxes import Box, combined


@dataclass(frozen=True)
class LatticeFamily:
    """The filters `origin` + sum of q[i] `directions`[i], each with at least that many sum `rules`."""

    box: Box
    origin: Multivariate
    directions: tuple[Multivariate, ...] = ()
    rules: int = 0

    def member(self, q: Sequence[fmpq]) -> Multivariate:
        return combined([fmpq(1), *q], [self.origin, *self.directions])

    def conditions(self) -> list[list[fmpq]]:
        """Rows over the box's points that are zero on the directions, and on nothing else."""
        return kernel_of(self.box.taps(self.directions))


@dataclass(frozen=True)
class LatticeFamilies:
    """The families at each length, of the filters that the group keeps."""

    lattice: Lattice
    group: str | None
    moments: int
    sum_rules: int

    def at(self, length: int, rules: int = 0) -> list[LatticeFamily]:
        """One for each centre that has such a filter, with so many sum rules if more are asked for."""
        rules = max(rules, self.moments, self.sum_rules)
        families = []
        for ends in self._centres():
            box = Box.around(ends, length, 1)
            family = _family(self.lattice, box, self.group, self.moments, rules)
            if family:
                families.append(family)
        return families

    def _centres(self) -> list[Point]:
        """Twice each centre that the group keeps. A shift of the bank takes any centre to 0 or 1/2 on each axis."""
        matrices = symmetries(self.group, self.lattice.dimension)
        centres = []
        for ends in product((0, 1), repeat=self.lattice.dimension):
            moves = [minus(image(matrix, ends), ends) for matrix in matrices]
            if all(x % 2 == 0 for move in moves for x in move):
                centres.append(ends)
        return centres


@lru_cache(maxsize=64)
def _family(lattice: Lattice, box: Box, group: str | None, moments: int, rules: int) -> LatticeFamily | None:
    """1 - |a|^2 = O(w^2v) is linear for a symmetric filter: its moments about its centre are those of a single tap."""
    orbits = _orbits(box, group)
    if not orbits:
        return None
    phases = {n: lattice.coset(n) for n in box.points}

    def row(weights: dict[Point, int]) -> list[int]:
        return [sum(weights[n] for n in orbit) for orbit in orbits]

    rows = []
    for exponent in product(range(max(box.shape) + 2), repeat=lattice.dimension):
        checkpoint()
        degree = sum(exponent)
        if degree >= max(2 * moments, rules):
            continue
        powers = {n: monomial(n, exponent, box.ends) for n in box.points}
        if degree < 2 * moments:
            rows.append(row(powers))
        if degree < rules:
            for phase in lattice.cosets[1:]:
                signs = {lattice.origin: 1, phase: -1}
                rows.append(row({n: powers[n] * signs.get(phases[n], 0) for n in box.points}))

    # The first row is the sum of the taps, which is 1. All the others vanish.
    right_side = [fmpq(1)] + [fmpq(0)] * (len(rows) - 1)
    solution = solve_affine(fmpq_mat(rows), right_side)
    if solution is None:
        return None
    particular, kernel = solution
    basis = [Multivariate(dict.fromkeys(orbit, 1), lattice.dimension) for orbit in orbits]
    directions = tuple(combined(weights, basis) for weights in kernel)
    return LatticeFamily(box, combined(particular, basis), directions, rules)


def _orbits(box: Box, group: str | None) -> list[list[Point]]:
    """The group's orbits that lie inside the box, from the centre outward."""
    matrices = symmetries(group, len(box.start))
    inside = set(box.points)
    # Doubled and taken from the centre, the points stay whole numbers.
    centred = [minus(plus(n, n), box.ends) for n in box.points]
    centred.sort(key=lambda n: sum(x * x for x in n))
    orbits = []
    for n in centred:
        doubled = [plus(image(matrix, n), box.ends) for matrix in matrices]
        orbit = sorted({tuple(x // 2 for x in point) for point in doubled})
        if inside.issuperset(orbit) and orbit not in orbits:
            orbits.append(orbit)
    return orbits
