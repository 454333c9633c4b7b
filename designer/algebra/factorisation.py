"""Spectral factorisation (the Fejer-Riesz lemma): s with s(z) s(1/z) = p(z), for p >= 0 on the unit circle."""

from functools import partial
from math import prod

from flint import acb, fmpq, fmpq_poly

from designer.algebra.apart import apart
from designer.algebra.deadline import checkpoint
from designer.algebra.laurent import ONE, Laurent, Z
from designer.algebra.numbers import BITS, NOISE, rational, sqrt
from designer.algebra.symbols import Polynomial
from designer.algebra.turns import working_precision

_QUICK_DEGREE = 64
"""The roots of a polynomial of a higher degree can take seconds."""


def spectral_factor(p: Laurent, bits: int = BITS) -> Laurent:
    """The minimum-phase factor, starting at z^0. Raises ArithmeticError if p is negative somewhere.

    >>> spectral_factor(Laurent([2, 5, 2], -1)).rounded(20)
    Laurent([2, 1], 0)
    """
    return SpectralFactors(p, bits)[0]


class SpectralFactors:
    """Every real factor up to sign and shift, the minimum-phase one first. Reversals count as distinct."""

    def __init__(self, p: Laurent, bits: int = BITS) -> None:
        self._power, self._bits = p[0], bits + 4 * p.length
        factored = partial(_root_factors, p, self._bits)
        self._fixed, self._free = apart(factored, p.end > _QUICK_DEGREE) if p else (p, [])
        self.count = prod(multiplicity + 1 for _, multiplicity in self._free)

    def __getitem__(self, number: int) -> Laurent:
        """The number's digits say how many copies of each root are moved outside the circle."""
        checkpoint()
        s = self._fixed
        for factor, multiplicity in reversed(self._free):
            number, flipped = divmod(number, multiplicity + 1)
            s = (s * factor ** (multiplicity - flipped) * factor.adjoint() ** flipped).rounded(self._bits)
        return s and (s * sqrt(self._power / sum(tap * tap for tap in s), self._bits)).rounded(self._bits).shift(
            -s.start
        )


def symmetric_factor(p: Laurent, bits: int = BITS, tolerance: fmpq | None = None) -> Laurent | None:
    """The symmetric or antisymmetric factor, if all of p's roots have even multiplicity to a relative tolerance."""
    if not p:
        return p
    tolerance = sqrt(noise_of(p)) if tolerance is None else tolerance
    at_zero, at_pi, poly = strip_ends(p.in_y(), tolerance)
    if poly[0] < 0 or poly.degree() % 2:
        return None
    root = fmpq_poly([1])
    for k in range(1, poly.degree() // 2 + 1):
        root += fmpq_poly([(poly[k] / poly[0] - (root * root)[k]) / 2]).left_shift(k)
    ends = ((ONE - Z) / 2) ** at_zero * ((ONE + Z) / 2) ** at_pi
    s = ends * Laurent.from_y(root)
    if (s * s.adjoint() * poly[0] - p).peak() > tolerance * p.peak():
        return None
    return (s * sqrt(poly[0], bits)).rounded(bits)


def noise_of(p: Polynomial) -> fmpq:
    """NOISE if the taps have as many digits as an approximation has, else 0."""
    return NOISE if p.common_denominator.bit_length() > BITS - 100 else fmpq(0)


def strip_ends(poly: fmpq_poly, noise: fmpq) -> tuple[int, int, fmpq_poly]:
    """i, j and the rest of poly = y^i (1-y)^j rest, counting zeros that hold up to the relative noise."""
    orders = []
    for _ in range(2):
        floor = noise * max(map(abs, poly.coeffs()))
        orders.append(next(i for i, coefficient in enumerate(poly.coeffs()) if abs(coefficient) > floor))
        poly = poly.right_shift(orders[-1])(fmpq_poly([1, -1]))
    return orders[0], orders[1], poly


def _root_factors(p: Laurent, bits: int) -> tuple[Laurent, list[tuple[Laurent, int]]]:
    """The factor of the zeros on the circle, and the real factors of those off it with their multiplicities."""
    at_zero, at_pi, poly = strip_ends(p.in_y(), noise_of(p))
    free: list[tuple[Laurent, int]] = []
    on_circle: list[fmpq] = []
    with working_precision(bits):
        for y, count in poly.numer().complex_roots():
            if y.imag == 0 and 0 < y.real < 1:
                on_circle += [rational(y.real)] * count
            elif y.imag == 0 or y.imag > 0:
                root = _inside(y)
                real, imaginary = rational(root.real), rational(root.imag)
                taps = [1, -real] if y.imag == 0 else [1, -2 * real, real * real + imaginary * imaginary]
                free.append((Laurent(taps), count))
    on_circle.sort()
    pairs = list(zip(on_circle[::2], on_circle[1::2], strict=False))
    # Rounding splits a double zero by about the square root of the noise.
    if poly[0] < 0 or len(on_circle) % 2 or any((left - right) ** 2 > NOISE for left, right in pairs):
        raise ArithmeticError("the polynomial is negative somewhere on the unit circle")
    fixed = (ONE - Z) ** at_zero * (ONE + Z) ** at_pi
    for left, right in pairs:
        fixed = (fixed * Laurent([1, 2 * (left + right) - 2, 1])).rounded(bits)
    return fixed, free


def _inside(y: acb) -> acb:
    """The z inside the unit circle with sin^2(w/2) = y."""
    cosine = 1 - 2 * y.mid()
    offset = (cosine * cosine - 1).mid().sqrt()
    return 1 / max(cosine + offset, cosine - offset, key=lambda z: abs(z).mid())
