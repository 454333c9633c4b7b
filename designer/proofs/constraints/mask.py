"""A given low-pass filter, or all those within a radius of it, and the zeros that they can have."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_poly

from designer.algebra.chebyshev import discrete_chebyshev
from designer.algebra.deadline import checkpoint
from designer.algebra.factorisation import noise_of
from designer.algebra.laurent import ONE, Laurent, Y, Z, box, multiplicity
from designer.algebra.numbers import BITS, NOISE, decimal, sqrt
from designer.algebra.turns import working_precision
from designer.banks.filter import Filter, has_radicals, symbol
from designer.banks.masks.line import named_mask
from designer.errors import InputError
from designer.forks import cached_property

ENCLOSURE = NOISE * 2**40
"""The radius within which an irrational tap is known."""


@dataclass(frozen=True)
class Mask:
    """Every filter with the symbol's support whose taps are within the radius of the symbol's.

    Each property is the most that one of them may have, so what a mask lacks, they all lack. `source` is the name or
    the taps that a spec gave.
    """

    symbol: Laurent
    dilation: int
    radius: fmpq
    source: str | Filter | None = field(default=None, compare=False)

    @property
    def is_exact(self) -> bool:
        return bool(self.radius == 0)

    @cached_property
    def is_symmetric(self) -> bool:
        return self.symbol.symmetry(2 * self.radius) == 1

    @property
    def is_dyadic_spline(self) -> bool:
        """Whether it is exactly a B-spline of order above 1. No other filter has so many sum rules for its length."""
        return self.dilation == 2 and self.is_exact and self.symbol.length == self.sum_rules + 1 > 2

    @cached_property
    def sum_rules(self) -> int:
        """With m sum rules, all phases have the same sum when weighted by a polynomial of degree below m."""
        a, d = self.symbol, self.dilation
        if self.is_exact:
            return multiplicity(a, box(d))
        most = (a.length - 1) // (d - 1)
        for order, weights in enumerate(islice(discrete_chebyshev(a.length), most)):
            checkpoint()
            sums = [_dot(weights[p::d], a.taps[p::d]) for p in range(d)]
            blurs = [self.radius * _size(weights[p::d]) for p in range(d)]
            if any(abs(sums[p] - sums[0]) > blurs[p] + blurs[0] for p in range(1, d)):
                return order
        return most

    @cached_property
    def flatness(self) -> int:
        """The f in 1 - |a|^2 = O(w^2f): the moments of every UEP bank on this filter."""
        return self.mixed_flatness(self) // 2

    def mixed_flatness(self, dual: Mask) -> int:
        """The order of the zero of 1 - conj(a) a~ at w = 0."""
        a, b = self.symbol, dual.symbol
        gap = 1 - a.adjoint() * b
        if self.is_exact and dual.is_exact:
            return multiplicity(gap, ONE - Z)
        first = min(b.start - a.end, 0)
        last = max(b.end - a.start, 0)
        # A polynomial with so few terms has no zero of a higher order.
        most = min(last - first, a.length + b.length - 1)
        for order, values in enumerate(islice(discrete_chebyshev(last - first + 1), most)):
            checkpoint()
            weights = Laurent(values, first)
            moment = sum(weights[n] * tap for n, tap in gap.items())
            # The moment is bilinear in the two filters. These are its slopes by the taps of each.
            by_own = weights.adjoint() * b
            by_dual = weights * a
            blur = self.radius * _size(by_own[n] for n, _ in a.items())
            blur += dual.radius * _size(by_dual[n] for n, _ in b.items())
            blur += self.radius * dual.radius * a.length * b.length * weights.peak()
            if abs(moment) > blur:
                return order
        return most

    @cached_property
    def defect(self) -> Laurent:
        """The symbol's QMF defect g, as a polynomial in z^d."""
        power = self.symbol * self.symbol.adjoint()
        return 1 - power.aliased(self.dilation)

    @property
    def defect_blur(self) -> fmpq:
        """Where one of the filters has a defect of 0, the symbol's is no larger in size than this."""
        # The phases form a vector of length sqrt(1 - g), which the radius moves by at most `reach`.
        reach = (self.symbol.length + self.dilation - 1) * self.radius
        return reach * (2 + reach)

    def theta_taylor(self, moments: int) -> fmpq_poly:
        """theta modulo y^v. Proofs use it only of an exact filter; of another, what looks like noise is dropped."""
        coefficients = self._theta(fmpq_poly, self.symbol.taps, moments)
        if not self.is_exact:
            coefficients = [c * (abs(c) > sqrt(NOISE)) for c in coefficients]
        return fmpq_poly(coefficients)

    def theta_degree(self, moments: int) -> int:
        """A degree that theta must reach, for every filter within the radius."""
        if self.is_exact:
            return int(self.theta_taylor(moments).degree())
        with working_precision(BITS):
            blur = arb(0, arb(self.radius).upper())
            coefficients = self._theta(arb_poly, [tap + blur for tap in self.symbol], moments)
            return max(k for k, c in enumerate(coefficients) if not arb(c).contains(0))

    def _theta(self, poly: Any, taps: list[Any], moments: int) -> list[Any]:
        """theta's coefficients in y, from theta(w) - theta(dw) |a|^2 = O(y^v), in rational or in ball arithmetic."""
        lags = (poly(taps) * poly(taps[::-1])).coeffs()[len(taps) - 1 :]
        power = poly([-lags[0]])
        for k, lag in enumerate(lags):
            cosine = (ONE.shift(k) + ONE.shift(-k)).in_y().truncate(moments)
            power += poly(cosine) * lag
        u = poly(Y.upsample(self.dilation).in_y())

        theta = [1]
        term = power  # u^k |a|^2
        dilated = power  # theta(dw) |a|^2, with the coefficients found so far
        for k in range(1, moments):
            term = (term * u).truncate(moments)
            theta.append(dilated[k] / (1 - term[k]))
            dilated += term * theta[k]
        return theta


def _dot(weights: list[fmpq], taps: list[fmpq]) -> fmpq:
    products = [weight * tap for weight, tap in zip(weights, taps, strict=True)]
    return sum(products, fmpq(0))


def _size(weights: Iterable[fmpq]) -> fmpq:
    return sum(map(abs, weights), fmpq(0))


def enclosed(a: Laurent, dilation: int, source: str | None = None) -> Mask:
    """The one filter that a computed symbol stands for: exact, or right to the working precision."""
    radius = ENCLOSURE if noise_of(a) else fmpq(0)
    return Mask(a, dilation, radius, source)


@lru_cache(maxsize=16)
def given_mask(given: str | Filter, dilation: int, radius: fmpq) -> Mask:
    """The mask of a spec's low-pass filter. A name stands for one filter, so the radius is that of taps only."""
    if isinstance(given, str):
        return enclosed(named_mask(given, dilation), dilation, given)
    a = symbol(given)
    if noise_of(a) or has_radicals(given):
        radius += ENCLOSURE
    require_unit_sum(a(1), radius * a.length)
    return Mask(a, dilation, radius, given)


def require_unit_sum(total: fmpq, slack: fmpq) -> None:
    if abs(total - 1) > slack:
        raise InputError(f"the low-pass taps do not sum to 1: they miss it by {decimal(total - 1, 2)}")
