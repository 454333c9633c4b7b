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


@dataclass(frozen=True, order=True)
class Box:
    """The points that a filter may use, and its sign under reflection in their centre: 1, -1, or 0 for no symmetry."""

    start: Point
    shape: Point
    sign: int = 0

    @classmethod
    def around(cls, ends: Point, length: int, sign: int = 0) -> Box:
        """The largest box of at most that length whose centre is ends / 2."""
        shape = tuple(length - (length - 1 - end) % 2 for end in ends)
        return cls(tuple((end - side + 1) // 2 for end, side in zip(ends, shape, strict=True)), shape, sign)

    @property
    def ends(self) -> Point:
        return tuple(2 * first + side - 1 for first, side in zip(self.start, self.shape, strict=True))

    @cached_property
    def points(self) -> list[Point]:
        """Reflection in the centre reverses this list."""
        return box_points(self.start, self.shape)

    def orbits(self) -> list[Multivariate]:
        """A basis of its filters: single taps, or pairs with its symmetry."""
        points, dimension = self.points, len(self.start)
        if not self.sign:
            return [Multivariate({n: 1}, dimension) for n in points]
        pairs = zip(points, reversed(points), strict=True)
        return [Multivariate({k: self.sign, n: 1}, dimension) for n, k in pairs if n < k or (n == k and self.sign > 0)]

    def basis(self, moments: int) -> list[Multivariate]:
        """An exact basis of its filters with that many vanishing moments."""
        return with_moments(self.orbits(), moments, self.ends)


def with_moments(basis: Sequence[Multivariate], moments: int, ends: Point) -> list[Multivariate]:
    """A basis of those combinations that have the vanishing moments."""
    if not basis:
        return []
    rows = [[f.moment(exponent, ends) for f in basis] for exponent in exponents(len(ends), range(moments))]
    return [combined(weights, basis) for weights in kernel_of(fmpq_mat(rows))]


def combined(weights: Iterable[fmpq], basis: Sequence[Multivariate]) -> Multivariate:
    total: dict[Point, fmpq] = {}
    for weight, f in zip(weights, basis, strict=True):
        for n, tap in f.items() if weight else ():
            total[n] = total.get(n, 0) + weight * tap
    return Multivariate(total, basis[0].dimension)


def moment_rows(box: Box, moments: int) -> list[list[int]]:
    return [[monomial(n, e, box.ends) for n in box.points] for e in exponents(len(box.start), range(moments))]


def every_box(lattice: Lattice, length: int, symmetric: bool) -> list[Box]:
    """Each high-pass filter of at most that length fits one of these, after a shift that keeps the identity."""
    if not symmetric:
        return [Box(p, (length,) * lattice.dimension) for p in lattice.cosets]
    centres = (plus(plus(p, p), half) for p in lattice.cosets for half in product((0, 1), repeat=lattice.dimension))
    boxes = [Box.around(ends, length, sign) for ends in centres for sign in (1, -1)]
    return [box for box in boxes if box.points]


class Numbering:
    """The identity has an equation for each phase and each lag from 0 up, in the order of tuples; phases vary fastest.

    The product of the taps at two points belongs to their difference and to the phase of the lower one.
    """

    def __init__(self, lattice: Lattice, length: int) -> None:
        self.lattice, self.length = lattice, length
        lags = box_points((1 - length,) * lattice.dimension, (2 * length - 1,) * lattice.dimension)
        self._lags = {lag: i for i, lag in enumerate(lags[len(lags) // 2 :])}
        self.count = abs(lattice) * len(self._lags)

    def table(self, points: Sequence[Point]) -> list[list[int]]:
        """The equation of each pair of these points."""
        phases = {n: self.lattice.cosets.index(self.lattice.coset(n)) for n in points}
        size = abs(self.lattice)
        return [[size * self._lags[minus(max(n, k), min(n, k))] + phases[min(n, k)] for k in points] for n in points]
