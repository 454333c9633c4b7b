"""Quotients of Laurent polynomials with no pole on the unit circle: the symbols of recursive filters."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING

from flint import acb, acb_poly, arb, fmpq, fmpq_poly

from designer.algebra.deadline import checkpoint
from designer.algebra.factorisation import noise_of
from designer.algebra.laurent import ONE, Laurent
from designer.algebra.numbers import NOISE, Number, rational
from designer.algebra.polynomial_matrices import determinant
from designer.algebra.positivity import negative_point
from designer.algebra.turns import working_precision
from designer.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

MAX_EXPANSION = 2**20
_ACCURACY = 1e-13
"""Of a response in doubles, relative to its largest value."""


@dataclass(frozen=True)
class Quotient:
    """numerator / denominator, with what the identity needs of a symbol. Its taps are the stable two-sided expansion.

    Common factors are not cancelled. The other operand of + - * comes second.

    >>> Quotient(Laurent([1]), Laurent([2, -1])).expansion(0.1)[1].round(4).tolist()
    [0.5, 0.25, 0.125, 0.0625]
    """

    numerator: Laurent
    denominator: Laurent = ONE

    @property
    def length(self) -> int:
        """The numerator's."""
        return self.numerator.length

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __call__(self, z: Number) -> fmpq:
        return self.numerator(z) / self.denominator(z)

    def __add__(self, other: Quotient | Laurent | Number) -> Quotient:
        other = _lift(other)
        common = Laurent(self.denominator.poly.gcd(other.denominator.poly))
        left, right = other.denominator / common, self.denominator / common
        return Quotient(self.numerator * left + other.numerator * right, self.denominator * left)

    def __neg__(self) -> Quotient:
        return Quotient(-self.numerator, self.denominator)

    def __sub__(self, other: Quotient | Laurent | Number) -> Quotient:
        return self + -_lift(other)

    def __mul__(self, other: Quotient | Laurent | Number) -> Quotient:
        other = _lift(other)
        return Quotient(self.numerator * other.numerator, self.denominator * other.denominator)

    def shift(self, steps: int) -> Quotient:
        return Quotient(self.numerator.shift(steps), self.denominator)

    def adjoint(self) -> Quotient:
        return Quotient(self.numerator.adjoint(), self.denominator.adjoint())

    def upsample(self, factor: int) -> Quotient:
        return Quotient(self.numerator.upsample(factor), self.denominator.upsample(factor))

    def rounded(self) -> Quotient:
        return Quotient(self.numerator.rounded(), self.denominator.rounded())

    def cleaned(self) -> Quotient:
        return Quotient(self.numerator.cleaned(), self.denominator.cleaned())

    def normalised(self) -> Quotient:
        """With a denominator that starts at z^0 and sums to 1."""
        total, start = self.denominator(1), self.denominator.start
        return Quotient((self.numerator / total).shift(-start), (self.denominator / total).shift(-start))

    def polyphase(self, dilation: int) -> tuple[Laurent, Laurent]:
        """p and q with the quotient p(z) / q(z^dilation): q has a pole's aliases too, unless they are there already."""
        d, phases = dilation, self.denominator.phases(dilation)
        common = Laurent(reduce(fmpq_poly.gcd, (phase.poly for phase in phases)))
        rest = [phase / common for phase in phases]
        # The product of the aliases is the determinant of a circulant matrix.
        q = common * determinant([[rest[(j - i) % d].shift(int(j < i)) for j in range(d)] for i in range(d)])
        q = q.shift(-q.start) / q(1)
        return self.numerator * (q.upsample(d) / self.denominator), q

    def cosets(self, dilation: int) -> list[Quotient]:
        """The phases, each left at its own powers of z."""
        p, q = self.polyphase(dilation)
        return [Quotient(part, q.upsample(dilation)) for part in p.cosets(dilation)]

    def symmetry(self, tolerance: Number = 0) -> int:
        """1 if the expansion is symmetric, -1 if antisymmetric, else 0. Neither part need be so by itself."""
        product = self.numerator * self.denominator.adjoint()
        sign = product.symmetry(rational(tolerance) * product.peak())
        # Near a pole, a small difference in the taps is a large one in the response.
        gap = Quotient(product - product.mirrored() * sign, self.denominator * self.denominator.adjoint())
        return sign if sign and (not gap or gap.peak() <= rational(tolerance) * self.peak()) else 0

    def peak(self) -> fmpq:
        """The largest size on the unit circle, which bounds every tap. It is 0 only if the numerator is.

        It is read off samples, which crowd where a pole is near, so it may be a few per cent short.
        """
        bits = 128 + 2 * max(self.numerator.length, self.denominator.length)
        while self:
            with working_precision(bits):
                sizes = list(self._sizes())
                largest = max(size.mid() for size in sizes)
                if all(size.rad() < largest / 2**50 for size in sizes):
                    return rational(largest)
            bits *= 2
        return fmpq(0)

    def _sizes(self) -> Iterator[arb]:
        top, bottom = acb_poly(self.numerator.poly), acb_poly(self.denominator.poly)
        slope, w, longest = bottom.derivative(), arb(0), arb(1) / (4 + self.numerator.length)
        while w < arb.pi() + longest:
            checkpoint()
            z = acb(0, w).exp()
            below = abs(bottom(z))
            if below.rel_accuracy_bits() < 50:
                yield arb(0, math.inf)
                return
            yield abs(top(z)) / below
            # The step is a fraction of Newton's toward the nearest pole.
            w = (w + 1 / (1 / longest + 4 * abs(slope(z)).mid() / below)).mid()

    def response(self, frequencies: ArrayLike) -> NDArray[np.complex128]:
        """The values at z = exp(-iw). Where doubles would cancel to fewer than 13 digits, balls take over."""
        import numpy as np

        w = np.asarray(frequencies, dtype=float).ravel()
        scale, z = self.denominator.peak(), np.exp(-1j * w)
        top, bottom = (np.array((f / scale).taps[::-1], dtype=float) for f in (self.numerator, self.denominator))
        with np.errstate(all="ignore"):
            below = np.polyval(bottom, z)
            values = np.polyval(top, z) / below
            errors = 2e-16 * (abs(top).sum() + abs(values) * abs(bottom).sum()) / abs(below)
            largest = np.nanmax(abs(values) - errors, initial=0)
        if self.denominator.length > 1 and (unsure := np.flatnonzero(~(errors <= _ACCURACY * largest))).size:
            with working_precision(300 + 2 * max(len(top), len(bottom))):
                p, q = acb_poly(self.numerator.poly), acb_poly(self.denominator.poly)
                for i in unsure:
                    checkpoint()
                    point = acb(0, -w[i]).exp()
                    values[i] = complex((p(point) / q(point)).mid())
        delay = np.exp(-1j * w * (self.numerator.start - self.denominator.start))
        return (values * delay).reshape(np.shape(frequencies))

    def expansion(self, tolerance: float = 1e-12) -> tuple[int, NDArray[np.float64]]:
        """The start and the taps in time, cut where they stay below `tolerance` times the largest."""
        import numpy as np

        p, q = self.numerator, self.denominator
        if not p or q.length == 1:
            return (p / q).start if p else 0, np.array((p / q).taps if p else [], dtype=float)
        size, centred = 2 ** (8 * (p.length + q.length)).bit_length(), self.shift(q.start - p.start)
        while size <= MAX_EXPANSION:
            taps = np.fft.fftshift(np.fft.irfft(centred.response(2 * np.pi * np.fft.rfftfreq(size))))
            first, last = np.flatnonzero(abs(taps) >= tolerance * abs(taps).max())[[0, -1]]
            if size // 8 < first and last < size - size // 8:
                return int(first) - size // 2 + p.start - q.start, taps[first : last + 1]
            size *= 2
        raise InputError(f"a pole is so near the unit circle that the filter outlasts {MAX_EXPANSION} taps")


def _lift(value: Quotient | Laurent | Number) -> Quotient:
    return value if isinstance(value, Quotient) else Quotient(ONE * value)


def vanishes_on_circle(f: Laurent) -> bool:
    """Exact for rational taps. For those that stand for radicals, whether |f|^2 falls to their noise.

    >>> vanishes_on_circle(Laurent([1, 1, 1])), vanishes_on_circle(Laurent([2, 5, 2]))
    (True, False)
    """
    if f(1) == 0 or f(-1) == 0:
        return True
    if noise_of(f):
        scaled = (f / f.peak()).rounded(400)
        return negative_point((scaled * scaled.adjoint()).in_y() - NOISE) is not None
    # A zero on the circle is one of the reversal too. What both share is symmetric, and real on the circle.
    shared = f.poly.gcd(f.mirrored().poly)
    simple = Laurent(shared // shared.gcd(shared.derivative()))
    real = simple.shift(-(simple.length // 2)).in_y()
    return negative_point(real * real(0)) is not None
