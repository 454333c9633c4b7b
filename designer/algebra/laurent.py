"""Laurent polynomials in z = exp(-iw) with rational coefficients."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from flint import fmpq, fmpq_poly

from designer.algebra.numbers import BITS, NOISE, Number, rational, rounded


class Laurent:
    """The sum of taps[i] z^(start + i). Immutable; zeros at both ends are dropped.

    >>> ((1 + Z) ** 2 / 4).shift(-1).taps
    [1/4, 1/2, 1/4]
    """

    __slots__ = ("poly", "start")

    def __init__(self, taps: Iterable[Number] | fmpq_poly = (), start: int = 0) -> None:
        poly = taps if isinstance(taps, fmpq_poly) else fmpq_poly([rational(tap) for tap in taps])
        zeros = next((i for i in range(len(poly)) if poly[i] != 0), 0)
        self.poly: fmpq_poly = poly.right_shift(zeros) if zeros else poly
        self.start: int = start + zeros if len(poly) else 0

    @property
    def taps(self) -> list[fmpq]:
        return self.poly.coeffs()

    @property
    def length(self) -> int:
        return len(self.poly)

    @property
    def end(self) -> int:
        """The highest power."""
        return self.start + self.length - 1

    @property
    def corner(self) -> tuple[int]:
        """The start, as a point."""
        return (self.start,)

    @property
    def shape(self) -> tuple[int]:
        return (self.length,)

    @property
    def common_denominator(self) -> int:
        return int(self.poly.denom())

    def box_taps(self) -> list[fmpq]:
        return self.taps

    def with_box_taps(self, taps: Sequence[fmpq]) -> Laurent:
        """Other taps at the same powers."""
        return Laurent(taps, self.start)

    def reflected(self, ends: tuple[int, ...]) -> Laurent:
        """With the tap at n moved to ends - n."""
        return self.adjoint().shift(ends[0])

    def items(self) -> Iterator[tuple[int, fmpq]]:
        return enumerate(self.taps, self.start)

    def __getitem__(self, power: int) -> fmpq:
        return self.poly[power - self.start] if power >= self.start else fmpq(0)

    def __iter__(self) -> Iterator[fmpq]:
        return iter(self.taps)

    def __call__(self, z: Number) -> fmpq:
        return self.poly(rational(z)) * rational(z) ** self.start

    def __bool__(self) -> bool:
        return self.length > 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Laurent) and self.start == other.start and self.poly == other.poly

    def __hash__(self) -> int:
        return hash((self.start, *self.taps))

    def __reduce__(self) -> tuple[type[Laurent], tuple[list[fmpq], int]]:
        return Laurent, (self.taps, self.start)

    def __repr__(self) -> str:
        return f"Laurent({self.taps}, {self.start})"

    def __add__(self, other: Laurent | Number) -> Laurent:
        other = _lift(other)
        if not self or not other:
            return self or other
        start = min(self.start, other.start)
        return Laurent(self.poly.left_shift(self.start - start) + other.poly.left_shift(other.start - start), start)

    def __neg__(self) -> Laurent:
        return Laurent(-self.poly, self.start)

    def __sub__(self, other: Laurent | Number) -> Laurent:
        return self + -_lift(other)

    def __rsub__(self, other: Number) -> Laurent:
        return -self + other

    def __mul__(self, other: Laurent | Number) -> Laurent:
        other = _lift(other)
        return Laurent(self.poly * other.poly, self.start + other.start)

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> Laurent:
        return Laurent(self.poly**exponent, self.start * exponent)

    def __divmod__(self, other: Laurent) -> tuple[Laurent, Laurent]:
        """Long division from the highest power down; the remainder starts no lower than self."""
        quotient, remainder = divmod(self.poly, other.poly)
        return Laurent(quotient, self.start - other.start), Laurent(remainder, self.start)

    def __floordiv__(self, other: Laurent) -> Laurent:
        return divmod(self, other)[0]

    def __truediv__(self, other: Laurent | Number) -> Laurent:
        """Exact division."""
        quotient, remainder = divmod(self, _lift(other))
        if remainder:
            raise ArithmeticError("the division leaves a remainder")
        return quotient

    def shift(self, steps: int) -> Laurent:
        """z^steps f(z)."""
        return Laurent(self.poly, self.start + steps)

    def adjoint(self) -> Laurent:
        """f(1/z), the complex conjugate on the unit circle."""
        return Laurent(fmpq_poly(self.poly.numer().coeffs()[::-1], self.poly.denom()), -self.end)

    def mirrored(self) -> Laurent:
        """The taps in reverse order, on the same support."""
        return self.adjoint().shift(self.start + self.end)

    def alternate(self) -> Laurent:
        """f(-z), the symbol at w + pi."""
        return Laurent([-tap if n % 2 else tap for n, tap in self.items()], self.start)

    def upsample(self, factor: int) -> Laurent:
        """f(z^factor)."""
        return Laurent(fmpq_poly(self.poly.numer().inflate(factor), self.poly.denom()), self.start * factor)

    def phases(self, dilation: int) -> list[Laurent]:
        """The polyphase components f_p, with f(z) the sum of z^p f_p(z^dilation)."""
        numerators, denominator = self.poly.numer().coeffs(), self.poly.denom()
        firsts = [(phase - self.start) % dilation for phase in range(dilation)]
        return [Laurent(fmpq_poly(numerators[i::dilation], denominator), (self.start + i) // dilation) for i in firsts]

    def cosets(self, dilation: int) -> list[Laurent]:
        """The phases, each left at its own powers of z. They add up to f."""
        return [phase.upsample(dilation).shift(p) for p, phase in enumerate(self.phases(dilation))]

    def aliased(self, dilation: int) -> Laurent:
        """The sum of f(w + 2 pi j / d) over the aliases, as a polynomial in z^d."""
        return self.phases(dilation)[0] * dilation

    @staticmethod
    def from_phases(phases: Sequence[Laurent]) -> Laurent:
        return sum((f.upsample(len(phases)).shift(p) for p, f in enumerate(phases)), Laurent())

    @staticmethod
    def from_y(poly: fmpq_poly) -> Laurent:
        """A polynomial in y = sin^2(w/2)."""
        total = Laurent()
        for coefficient in reversed(poly.coeffs()):
            total = total * Y + coefficient
        return total

    def in_y(self) -> fmpq_poly:
        """The real part on the unit circle, as a polynomial in y = sin^2(w/2)."""
        cosine = fmpq_poly([1, -2])
        total, previous, current = fmpq_poly([self[0]]), fmpq_poly([1]), cosine
        for n in range(1, max(self.end, -self.start) + 1):
            total += current * (self[n] + self[-n])
            previous, current = current, 2 * cosine * current - previous
        return total

    def peak(self) -> fmpq:
        """The largest tap in size."""
        return max(map(abs, self.poly.numer().coeffs()), default=0) / fmpq(self.poly.denom())

    def rounded(self, bits: int = BITS) -> Laurent:
        """Taps rounded to 2^-bits, so that approximations do not grow; short exact taps stay as they are."""
        if self.poly.denom().bit_length() <= bits:
            return self
        return Laurent([rounded(tap, bits) for tap in self], self.start)

    def cleaned(self, noise: fmpq = NOISE) -> Laurent:
        """Without the taps that are rounding noise."""
        return Laurent([tap if abs(tap) > noise else 0 for tap in self], self.start)

    def symmetry(self, tolerance: Number = 0) -> int:
        """1 if symmetric, -1 if antisymmetric, else 0."""
        mirror = self.mirrored()
        return next((sign for sign in (1, -1) if (self - mirror * sign).peak() <= rational(tolerance)), 0)


def _lift(value: Laurent | Number) -> Laurent:
    return value if isinstance(value, Laurent) else Laurent([value])


ONE = Laurent([1])
Z = Laurent([1], 1)
Y = Laurent([fmpq(-1, 4), fmpq(1, 2), fmpq(-1, 4)], -1)
"""sin^2(w/2)."""


def box(dilation: int) -> Laurent:
    """(1 + z + ... + z^(d-1)) / d: the factor that one sum rule puts into a low-pass filter."""
    return Laurent([fmpq(1, dilation)] * dilation)


def flip(f: Laurent) -> Laurent:
    """z f(-1/z): in a dyadic bank it cancels the aliasing of f."""
    return f.adjoint().alternate().shift(1)


def multiplicity(f: Laurent, factor: Laurent) -> int:
    count = 0
    while f and not divmod(f, factor)[1]:
        f, count = f // factor, count + 1
    return count


def centring_shift(f: Laurent, target: Laurent, dilation: int) -> int:
    """The multiple of the dilation that brings the middle of f nearest to the target's."""
    return (target.start + target.end - f.start - f.end + dilation - 1) // (2 * dilation) * dilation
