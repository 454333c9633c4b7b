"""The symmetric low-pass filters of one box that have the zeros which a spec demands, as an exact affine family."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

from flint import fmpq, fmpq_mat

from designer.algebra.deadline import checkpoint
from designer.algebra.lattice import Lattice, Point, image, minus, plus, symmetries
from designer.algebra.linear import kernel_of, solve_affine
from designer.algebra.multivariate import Multivariate, monomial
from designer.banks.spec import Spec
from designer.proofs.lattice.boxes import Box, combined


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
        rows = fmpq_mat([[f[n] for n in self.box.points] for f in self.directions])
        return kernel_of(rows)


def families_of(spec: Spec, length: int, rules: int = 0) -> list[LatticeFamily]:
    """One for each centre that has such a filter. A shift of the whole bank takes any centre to one of these."""
    rules = max(rules, spec.moments, spec.sum_rules or 0)
    centres = [
        ends
        for ends in product((0, 1), repeat=spec.dimension)
        if all(
            x % 2 == 0 for matrix in symmetries(spec.group, spec.dimension) for x in minus(image(matrix, ends), ends)
        )
    ]
    found = (_family(spec.lattice, Box.around(ends, length, 1), spec.group, spec.moments, rules) for ends in centres)
    return [family for family in found if family]


@lru_cache(maxsize=64)
def _family(lattice: Lattice, box: Box, group: str | None, moments: int, rules: int) -> LatticeFamily | None:
    """1 - |a|^2 = O(w^2v) is linear for a symmetric filter: its moments about its centre are those of a single tap."""
    if not (orbits := _orbits(box, group)):
        return None
    phases, rows = {n: lattice.coset(n) for n in box.points}, []
    for exponent in product(range(max(box.shape) + 2), repeat=lattice.dimension):
        checkpoint()
        if sum(exponent) < max(2 * moments, rules):
            powers = {n: monomial(n, exponent, box.ends) for n in box.points}
        if sum(exponent) < 2 * moments:
            rows.append([sum(powers[n] for n in orbit) for orbit in orbits])
        for p in lattice.cosets[1:] if sum(exponent) < rules else ():
            signs = {lattice.origin: 1, p: -1}
            rows.append([sum(powers[n] * signs.get(phases[n], 0) for n in orbit) for orbit in orbits])
    if (solution := solve_affine(fmpq_mat(rows), [fmpq(i == 0) for i in range(len(rows))])) is None:
        return None
    basis = [Multivariate(dict.fromkeys(orbit, 1), lattice.dimension) for orbit in orbits]
    return LatticeFamily(box, combined(solution[0], basis), tuple(combined(q, basis) for q in solution[1]), rules)


def _orbits(box: Box, group: str | None) -> list[list[Point]]:
    """Those that lie inside the box, from the centre outward."""
    matrices, inside = symmetries(group, len(box.start)), set(box.points)
    centred = sorted((minus(plus(n, n), box.ends) for n in box.points), key=lambda n: sum(x * x for x in n))
    orbits = (frozenset(tuple(x // 2 for x in plus(image(m, n), box.ends)) for m in matrices) for n in centred)
    return [sorted(orbit) for orbit in dict.fromkeys(orbits) if orbit <= inside]
