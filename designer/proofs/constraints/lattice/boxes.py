"""Where a filter of a given length can lie, and the numbering of the identity's equations."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

from flint import fmpq, fmpq_mat

from designer.algebra.lattice import Lattice, Point, box_points, exponents, minus, plus
from designer.algebra.linear import kernel_of
from designer.algebra.multivariate import Multivariate, monomial
from designer.forks import cached_property
from designer.proofs.constraints.windows import Window


@dataclass(frozen=True, order=True)
class Box:
    """The points that a filter may use, and its sign under reflection in their centre: 1, -1, or 0 for no symmetry."""

    start: Point
    shape: Point
    sign: int = 0

    @classmethod
    def around(cls, ends: Point, length: int, sign: int = 0) -> Box:
        """The largest box of at most that length whose centre is ends / 2."""
        sides = [Window.around(end, length, sign) for end in ends]
        start = tuple(side.start for side in sides)
        shape = tuple(side.length for side in sides)
        return cls(start, shape, sign)

    @property
    def ends(self) -> Point:
        return tuple(2 * first + side - 1 for first, side in zip(self.start, self.shape, strict=True))

    @cached_property
    def points(self) -> list[Point]:
        """Reflection in the centre reverses this list."""
        return box_points(self.start, self.shape)

    def taps(self, filters: Iterable[Multivariate]) -> fmpq_mat:
        """A row for each filter, with its tap at each of the box's points."""
        return fmpq_mat([[f[n] for n in self.points] for f in filters])

    def orbits(self) -> list[Multivariate]:
        """A basis of its filters: single taps, or pairs with its symmetry."""
        dimension = len(self.start)
        if not self.sign:
            return [Multivariate({n: 1}, dimension) for n in self.points]
        orbits = []
        for n, mirror in zip(self.points, reversed(self.points), strict=True):
            if n < mirror or (n == mirror and self.sign > 0):
                orbits.append(Multivariate({mirror: self.sign, n: 1}, dimension))
        return orbits

    def basis(self, moments: int) -> list[Multivariate]:
        """An exact basis of its filters with that many vanishing moments."""
        return with_moments(self.orbits(), moments, self.ends)


def with_moments(basis: Sequence[Multivariate], moments: int, ends: Point) -> list[Multivariate]:
    """A basis of those combinations that have the vanishing moments."""
    if not basis:
        return []
    rows = []
    for exponent in exponents(len(ends), range(moments)):
        rows.append([f.moment(exponent, ends) for f in basis])
    return [combined(weights, basis) for weights in kernel_of(fmpq_mat(rows))]


def combined(weights: Iterable[fmpq], basis: Sequence[Multivariate]) -> Multivariate:
    """The sum of the filters times their weights."""
    total: dict[Point, fmpq] = {}
    for weight, f in zip(weights, basis, strict=True):
        if not weight:
            continue
        for n, tap in f.items():
            total[n] = total.get(n, 0) + weight * tap
    return Multivariate(total, basis[0].dimension)


def monomial_rows(box: Box, moments: int) -> list[list[int]]:
    """Rows over the box's points that vanish on a filter with that many moments."""
    rows = []
    for exponent in exponents(len(box.start), range(moments)):
        rows.append([monomial(n, exponent, box.ends) for n in box.points])
    return rows


def every_box(lattice: Lattice, length: int, symmetric: bool) -> list[Box]:
    """Each high-pass filter of at most that length fits one of these, after a shift that keeps the identity."""
    if not symmetric:
        return [Box(phase, (length,) * lattice.dimension) for phase in lattice.cosets]
    half_steps = product((0, 1), repeat=lattice.dimension)
    boxes = []
    for phase, half_step, sign in product(lattice.cosets, half_steps, (1, -1)):
        ends = plus(plus(phase, phase), half_step)
        boxes.append(Box.around(ends, length, sign))
    return [box for box in boxes if box.points]


class Numbering:
    """The identity has an equation for each phase and each lag from 0 up, in the order of tuples; phases vary fastest.

    The product of the taps at two points belongs to their difference and to the phase of the lower one.
    """

    def __init__(self, lattice: Lattice, length: int) -> None:
        self.lattice = lattice
        self.length = length
        lags = Box.around(lattice.origin, 2 * length - 1).points
        from_zero = lags[len(lags) // 2 :]
        self._lags = {lag: i for i, lag in enumerate(from_zero)}
        self.count = abs(lattice) * len(from_zero)

    def table(self, points: Sequence[Point]) -> list[list[int]]:
        """The equation of each pair of these points."""
        phases = {n: self.lattice.cosets.index(self.lattice.coset(n)) for n in points}
        size = abs(self.lattice)

        def equation(lower: Point, higher: Point) -> int:
            return size * self._lags[minus(higher, lower)] + phases[lower]

        return [[equation(min(n, k), max(n, k)) for k in points] for n in points]
