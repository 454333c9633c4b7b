"""Where an array's samples lie. Each decimated level keeps those on a lattice M^j Z^s, in the signal's own orientation.

The Hermite normal form of a lattice gives a box, the cell, whose translates tile Z^s with one lattice point in each.
An array holds a sample a cell. For a diagonal matrix that is the usual band; for the quincunx the cells are 1 x 2, and
every other row is staggered.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from flint import fmpq_mat, fmpz_mat

from designer.algebra.lattice import Matrix, Point, minus, scalar_matrix
from designer.forks import cached_property


@dataclass(frozen=True)
class Grid:
    """`shape` cells from `corner` on, of the lattice that the rows of an upper triangular `basis` span.

    >>> quincunx = Grid(basis_of(((1, 1), (1, -1))), (0, 0), (4, 2))
    >>> quincunx.cell, quincunx.point((3, 1)), quincunx.index((3, 3))
    ((1, 2), (3, 3), (3, 1))
    """

    basis: Matrix
    corner: Point
    shape: Point

    @staticmethod
    def whole(shape: Sequence[int]) -> Grid:
        return Grid(scalar_matrix(1, len(shape)), (0,) * len(shape), tuple(shape))

    @staticmethod
    def covering(basis: Matrix, low: Sequence[int], high: Sequence[int]) -> Grid:
        """The cells that hold the lattice's points in a box, its faces included."""
        lattice = Grid(basis, (), ())
        corner = tuple(x + -x % step for x, step in zip(low, lattice.steps, strict=True))
        sides = (max(side // cell + 1, 1) for side, cell in zip(minus(tuple(high), corner), lattice.cell, strict=True))
        return Grid(basis, corner, tuple(sides))

    @cached_property
    def cell(self) -> Point:
        return tuple(row[i] for i, row in enumerate(self.basis))

    @cached_property
    def steps(self) -> Point:
        """Along each axis, the number that all coordinates are multiples of."""
        return tuple(math.gcd(*column) for column in zip(*self.basis, strict=True))

    @cached_property
    def period(self) -> Point:
        """Along each axis, the least shift that maps the lattice to itself."""
        return tuple(math.lcm(*(int(x.q) for x in row)) for row in fmpq_mat(self.basis).inv().tolist())

    @property
    def is_staggered(self) -> bool:
        return self.cell != self.steps

    @property
    def far_corner(self) -> Point:
        """The highest coordinates that a sample can have."""
        sides = zip(self.corner, self.cell, self.shape, self.steps, strict=True)
        return tuple(x + cell * count - step for x, cell, count, step in sides)

    def index(self, point: Sequence[int]) -> Point:
        return tuple((x - low) // cell for x, low, cell in zip(point, self.corner, self.cell, strict=True))

    def point(self, index: Point) -> Point:
        point = [0] * len(index)
        for i, row in enumerate(self.basis):
            times = index[i] - (point[i] - self.corner[i]) // row[i]
            point = [x + times * y for x, y in zip(point, row, strict=True)]
        return tuple(point)

    def part(self, ranges: Sequence[range]) -> Grid:
        """The cells with these indices, which may lie outside."""
        corner = tuple(x + cell * cells.start for x, cell, cells in zip(self.corner, self.cell, ranges, strict=True))
        return Grid(self.basis, corner, tuple(map(len, ranges)))

    def filled(self) -> Grid:
        """The same region on the coarsest lattice that holds this one and is not staggered."""
        basis = tuple(scalar_matrix(step, len(self.shape))[i] for i, step in enumerate(self.steps))
        return Grid.covering(basis, self.corner, self.far_corner)

    def rebased(self) -> Grid:
        """With the first sample as the origin."""
        return replace(self, corner=minus(self.corner, self.point((0,) * len(self.shape))))


def composed(first: Matrix, second: Matrix) -> Matrix:
    """The product of two matrices."""
    return _rows(fmpz_mat(first) * fmpz_mat(second))


def basis_of(matrix: Matrix) -> Matrix:
    """The triangular basis of M Z^s."""
    return _rows(fmpz_mat(matrix).transpose().hnf())


def _rows(matrix: fmpz_mat) -> Matrix:
    return tuple(tuple(map(int, row)) for row in matrix.tolist())
