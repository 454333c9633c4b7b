"""The lattice M Z^s of a dilation matrix, its cosets, and the symmetry groups of Z^s."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import permutations, product

from flint import fmpq_mat, fmpz_mat

from designer.forks import cached_property

Point = tuple[int, ...]
Matrix = tuple[Point, ...]
"""Its rows."""

GROUPS = ("square", "hexagonal")


@dataclass(frozen=True)
class Lattice:
    """It takes the place of the dilation factor d in several variables, and `abs` of it is |det M|.

    >>> quincunx = Lattice(((1, 1), (1, -1)))
    >>> abs(quincunx), quincunx.cosets, quincunx.coset((3, 2))
    (2, [(0, 0), (1, 0)], (1, 0))
    """

    matrix: Matrix

    @property
    def dimension(self) -> int:
        return len(self.matrix)

    @property
    def origin(self) -> Point:
        return (0,) * self.dimension

    def __abs__(self) -> int:
        return self._size

    @cached_property
    def _size(self) -> int:
        return abs(int(fmpz_mat(self.matrix).det()))

    @cached_property
    def scaled_inverse(self) -> Matrix:
        """|det M| times the inverse, which is an integer matrix."""
        return tuple(tuple(map(int, row)) for row in (fmpq_mat(self.matrix).inv() * abs(self)).tolist())

    def quotient(self, point: Point) -> Point:
        """The k for which point - M k is the point's coset."""
        return tuple(x // abs(self) for x in image(self.scaled_inverse, point))

    def coset(self, point: Point) -> Point:
        """The point's representative in M [0, 1)^s."""
        return minus(point, image(self.matrix, self.quotient(point)))

    @cached_property
    def cosets(self) -> list[Point]:
        """The representatives, the origin first."""
        found = [self.origin]
        for point in found:
            for step in scalar_matrix(1, self.dimension):
                if (following := self.coset(plus(point, step))) not in found:
                    found.append(following)
        return found

    @property
    def is_expanding(self) -> bool:
        """Whether every eigenvalue is larger than 1 in size, by Schur and Cohn's test."""
        coefficients = fmpz_mat(self.matrix).charpoly().coeffs()
        while len(coefficients) > 1:
            first, last = coefficients[0], coefficients[-1]
            if abs(first) <= abs(last):
                return False
            coefficients = [first * x - last * y for x, y in zip(coefficients, coefficients[::-1], strict=True)][:-1]
        return True

    @property
    def is_isotropic(self) -> bool:
        """Whether M is similar to a diagonal matrix whose entries all have one size."""
        roots = fmpz_mat(self.matrix).minpoly().complex_roots()
        sizes = [float(abs(root).mid()) for root, _ in roots]
        return all(multiplicity == 1 for _, multiplicity in roots) and max(sizes) - min(sizes) < 1e-12


def plus(p: Point, q: Point) -> Point:
    return tuple(x + y for x, y in zip(p, q, strict=True))


def minus(p: Point, q: Point) -> Point:
    return tuple(x - y for x, y in zip(p, q, strict=True))


def image(matrix: Matrix, point: Point) -> Point:
    return tuple(sum(x * y for x, y in zip(row, point, strict=True)) for row in matrix)


def scalar_matrix(factor: int, dimension: int) -> Matrix:
    return tuple(tuple(factor * (i == j) for j in range(dimension)) for i in range(dimension))


def box_points(start: Point, shape: Sequence[int]) -> list[Point]:
    """In the order of a C array."""
    return list(product(*(range(first, first + side) for first, side in zip(start, shape, strict=True))))


def exponents(dimension: int, degrees: Iterable[int]) -> list[Point]:
    """Those of the monomials of these total degrees."""
    return [e for degree in degrees for e in product(range(degree + 1), repeat=dimension) if sum(e) == degree]


def symmetries(group: str | None, dimension: int) -> list[Matrix]:
    """The matrices of a group; with no name, the reflection in a point. In three variables the square is the cube."""
    if group is None:
        return [scalar_matrix(sign, dimension) for sign in (1, -1)]
    if group == "square":
        orders, signs = permutations(scalar_matrix(1, dimension)), product((1, -1), repeat=dimension)
        return [
            tuple(tuple(sign * x for x in row) for row, sign in zip(rows, choice, strict=True))
            for rows, choice in product(orders, signs)
        ]
    hexagon = [(1, 0), (1, 1), (0, 1), (-1, 0), (-1, -1), (0, -1)]
    return [((p[0], q[0]), (p[1], q[1])) for p, q in permutations(hexagon, 2) if plus(p, q) in hexagon]
