"""Laurent polynomials in several variables with rational coefficients. They answer to the same names as `Laurent`."""

from __future__ import annotations

from collections.abc import ItemsView, Iterator, Mapping, Sequence
from itertools import product
from math import lcm, prod

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from designer.algebra.lattice import Lattice, Matrix, Point, box_points, image, minus, plus
from designer.algebra.laurent import Laurent
from designer.algebra.numbers import NOISE, Number, rational
from designer.forks import cached_property


class Multivariate:
    """The sum of taps[n] z^n over points n of Z^s. Immutable; zero taps are dropped.

    >>> f = Multivariate({(0, 0): 1, (1, 1): 1}, 2) / 2
    >>> (f * f.adjoint()).taps
    {(-1, -1): 1/4, (0, 0): 1/2, (1, 1): 1/4}
    """

    def __init__(self, taps: Mapping[Point, Number], dimension: int) -> None:
        self.taps: dict[Point, fmpq] = {n: rational(taps[n]) for n in sorted(taps) if taps[n] != 0}
        self.dimension = dimension

    @staticmethod
    def constant(value: Number, dimension: int) -> Multivariate:
        return Multivariate({(0,) * dimension: value}, dimension)

    @staticmethod
    def tensor(factors: Sequence[Laurent]) -> Multivariate:
        """The product of one polynomial in each variable."""
        terms = product(*(f.items() for f in factors))
        return Multivariate({tuple(n for n, _ in term): prod(tap for _, tap in term) for term in terms}, len(factors))

    @cached_property
    def start(self) -> Point:
        """The lowest corner of the bounding box."""
        return tuple(map(min, zip(*self.taps, strict=True))) or (0,) * self.dimension

    @cached_property
    def end(self) -> Point:
        """The highest corner."""
        return tuple(map(max, zip(*self.taps, strict=True))) or (-1,) * self.dimension

    @property
    def shape(self) -> Point:
        return tuple(side + 1 for side in minus(self.end, self.start))

    @property
    def length(self) -> int:
        """The longest side of the bounding box."""
        return max(self.shape)

    @property
    def ends(self) -> Point:
        """Twice the centre of the bounding box."""
        return plus(self.start, self.end)

    @property
    def corner(self) -> Point:
        return self.start

    @property
    def common_denominator(self) -> int:
        return lcm(*(int(tap.q) for tap in self))

    def box_taps(self) -> list[fmpq]:
        """The taps of the bounding box, zeros included, in the order of a C array."""
        return [self[n] for n in box_points(self.start, self.shape)]

    def with_box_taps(self, taps: Sequence[fmpq]) -> Multivariate:
        """Other taps in the same box."""
        return Multivariate(dict(zip(box_points(self.start, self.shape), taps, strict=True)), self.dimension)

    def reflected(self, ends: Point) -> Multivariate:
        """With the tap at n moved to ends - n."""
        return self.adjoint().shift(ends)

    def items(self) -> ItemsView[Point, fmpq]:
        return self.taps.items()

    def __getitem__(self, point: Point) -> fmpq:
        return self.taps.get(point, fmpq(0))

    def __iter__(self) -> Iterator[fmpq]:
        return iter(self.taps.values())

    def __call__(self, z: Number) -> fmpq:
        """The value where every variable is z."""
        return sum((tap * rational(z) ** sum(n) for n, tap in self.items()), fmpq(0))

    def __bool__(self) -> bool:
        return bool(self.taps)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Multivariate) and self.taps == other.taps

    def __hash__(self) -> int:
        return hash(tuple(self.items()))

    def __repr__(self) -> str:
        return f"Multivariate({self.taps}, {self.dimension})"

    def __add__(self, other: Multivariate | Number) -> Multivariate:
        total = dict(self.taps)
        for n, tap in self._lift(other).items():
            total[n] = total.get(n, 0) + tap
        return Multivariate(total, self.dimension)

    def __neg__(self) -> Multivariate:
        return self * -1

    def __abs__(self) -> Multivariate:
        """The taps' sizes."""
        return Multivariate({n: abs(tap) for n, tap in self.items()}, self.dimension)

    def __sub__(self, other: Multivariate | Number) -> Multivariate:
        return self + -self._lift(other)

    def __rsub__(self, other: Number) -> Multivariate:
        return -self + other

    def __mul__(self, other: Multivariate | Number) -> Multivariate:
        if not isinstance(other, Multivariate):
            factor = rational(other)
            return Multivariate({n: tap * factor for n, tap in self.items()}, self.dimension)
        start, terms = plus(self.start, other.start), (self.poly * other.poly).terms()
        return Multivariate({plus(start, tuple(map(int, n))): tap for n, tap in terms}, self.dimension)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, number: Number) -> Multivariate:
        return self * (1 / rational(number))

    def _lift(self, value: Multivariate | Number) -> Multivariate:
        return value if isinstance(value, Multivariate) else Multivariate.constant(value, self.dimension)

    @property
    def poly(self) -> fmpq_mpoly:
        """z^-start f(z), in which no power is negative."""
        ring = fmpq_mpoly_ctx.get(("z", self.dimension))
        return ring.from_dict({minus(n, self.start): tap for n, tap in self.items()})

    def shift(self, steps: Point) -> Multivariate:
        """z^steps f(z)."""
        return Multivariate({plus(n, steps): tap for n, tap in self.items()}, self.dimension)

    def centred_on(self, target: Multivariate, lattice: Lattice) -> Multivariate:
        """Shifted by the point of the lattice that brings its centre nearest to the target's."""
        gap = minus(target.ends, self.ends)
        near = lattice.quotient(tuple(x // 2 for x in gap))
        shifts = (image(lattice.matrix, plus(near, step)) for step in product(range(-2, 4), repeat=self.dimension))
        return self.shift(min(shifts, key=lambda shift: sum(x * x for x in minus(gap, plus(shift, shift)))))

    def mapped(self, matrix: Matrix) -> Multivariate:
        """With each tap moved to its point's image."""
        return Multivariate({image(matrix, n): tap for n, tap in self.items()}, self.dimension)

    def adjoint(self) -> Multivariate:
        """f(1/z), the complex conjugate on the torus."""
        return Multivariate({tuple(-x for x in n): tap for n, tap in self.items()}, self.dimension)

    def mirrored(self) -> Multivariate:
        """Reflected in the centre of its box."""
        return self.adjoint().shift(self.ends)

    def upsample(self, lattice: Lattice) -> Multivariate:
        """f(z^M)."""
        return self.mapped(lattice.matrix)

    def cosets(self, lattice: Lattice) -> list[Multivariate]:
        """The phases, each left at its own powers of z, in the order of `lattice.cosets`. They add up to f."""
        parts: dict[Point, dict[Point, fmpq]] = {p: {} for p in lattice.cosets}
        for n, tap in self.items():
            parts[lattice.coset(n)][n] = tap
        return [Multivariate(part, self.dimension) for part in parts.values()]

    def aliased(self, lattice: Lattice) -> Multivariate:
        """The sum of f over the aliases, as a polynomial in z^M."""
        kept = self.cosets(lattice)[0]
        return Multivariate({lattice.quotient(n): tap * abs(lattice) for n, tap in kept.items()}, self.dimension)

    def moment(self, exponent: Point, ends: Point | None = None) -> fmpq:
        """The sum of taps[n] (2n - ends)^exponent: a moment about the point ends / 2, by default the origin."""
        ends = ends or (0,) * self.dimension
        return sum((tap * monomial(n, exponent, ends) for n, tap in self.items()), fmpq(0))

    def peak(self) -> fmpq:
        """The largest tap in size."""
        return max(map(abs, self), default=fmpq(0))

    def cleaned(self, noise: fmpq = NOISE) -> Multivariate:
        """Without the taps that are rounding noise."""
        return Multivariate({n: tap for n, tap in self.items() if abs(tap) > noise}, self.dimension)

    def symmetry(self, tolerance: Number = 0) -> int:
        """1 if symmetric about the centre of its box, -1 if antisymmetric, else 0."""
        mirror = self.mirrored()
        return next((sign for sign in (1, -1) if (self - mirror * sign).peak() <= rational(tolerance)), 0)

    def is_invariant(self, group: Sequence[Matrix], tolerance: Number = 0) -> bool:
        """Whether each of the matrices keeps it, acting about the centre of its box."""
        centred = Multivariate({minus(plus(n, n), self.ends): tap for n, tap in self.items()}, self.dimension)
        return all((centred - centred.mapped(matrix)).peak() <= rational(tolerance) for matrix in group)


def monomial(point: Point, exponent: Point, ends: Point) -> int:
    """(2 point - ends)^exponent."""
    return prod((2 * x - end) ** power for x, end, power in zip(point, ends, exponent, strict=True))
