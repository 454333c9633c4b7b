"""A given low-pass filter, or all those within a radius of it, and the zeros that they can have."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_poly

from designer.algebra import expressions
from designer.algebra.chebyshev import discrete_chebyshev
from designer.algebra.deadline import checkpoint
from designer.algebra.factorisation import noise_of
from designer.algebra.laurent import ONE, Laurent, Y, Z, box, multiplicity
from designer.algebra.numbers import BITS, NOISE, decimal, sqrt
from designer.algebra.turns import working_precision
from designer.banks.filter import Filter, symbol
from designer.banks.masks import named_mask
from designer.banks.spec import Spec
from designer.errors import InputError
from designer.forks import cached_property

ENCLOSURE = NOISE * 2**40
"""The radius within which an irrational tap is known."""


@dataclass(frozen=True)
class Mask:
    """Every filter with the symbol's support whose taps are within the radius of the symbol's.

    Each property is the most that one of them may have, so what a mask lacks, they all lack.
    """

    symbol: Laurent
    dilation: int
    radius: fmpq

    @property
    def is_exact(self) -> bool:
        return bool(self.radius == 0)

    @cached_property
    def is_symmetric(self) -> bool:
        return self.symbol.symmetry(2 * self.radius) == 1

    @cached_property
    def sum_rules(self) -> int:
        a, d = self.symbol, self.dilation
        if self.is_exact:
            return multiplicity(a, box(d))
        most = (a.length - 1) // (d - 1)
        for order, weights in enumerate(islice(discrete_chebyshev(a.length), most)):
            checkpoint()
            # With more sum rules than this order, all phases have the same weighted sum.
            sums = [_dot(weights[p::d], a.taps[p::d]) for p in range(d)]
            blurs = [self.radius * _size(weights[p::d]) for p in range(d)]
            if any(abs(sums[p] - sums[0]) > blurs[p] + blurs[0] for p in range(1, d)):
                return order
        return most

    @cached_property
    def flatness(self) -> int:
        """The f in 1 - |a|^2 = O(w^2f): the moments of every UEP bank on this filter."""
        return self.mixed_flatness(self) // 2

    def mixed_flatness(self, dual: "Mask") -> int:
        """The order of the zero of 1 - conj(a) a~ at w = 0."""
        a, b = self.symbol, dual.symbol
        gap = 1 - a.adjoint() * b
        if self.is_exact and dual.is_exact:
            return multiplicity(gap, ONE - Z)
        first, last = min(b.start - a.end, 0), max(b.end - a.start, 0)
        # A polynomial with so few terms has no zero of a higher order.
        most = min(last - first, a.length + b.length - 1)
        for order, values in enumerate(islice(discrete_chebyshev(last - first + 1), most)):
            checkpoint()
            weights = Laurent(values, first)
            slopes = weights.adjoint() * b, weights * a
            blur = self.radius * _size(slopes[0][n] for n, _ in a.items())
            blur += dual.radius * _size(slopes[1][n] for n, _ in b.items())
            blur += self.radius * dual.radius * a.length * b.length * weights.peak()
            if abs(sum(weights[n] * tap for n, tap in gap.items())) > blur:
                return order
        return most

    @cached_property
    def defect(self) -> Laurent:
        """The symbol's QMF defect g, as a polynomial in z^d."""
        return 1 - (self.symbol * self.symbol.adjoint()).aliased(self.dilation)

    @property
    def defect_blur(self) -> fmpq:
        """Where one of the filters has a defect of 0, the symbol's is no larger in size than this."""
        # The phases form a vector of length sqrt(1 - g), which the radius moves by at most `reach`.
        reach = (self.symbol.length + self.dilation - 1) * self.radius
        return reach * (2 + reach)

    def theta_taylor(self, moments: int) -> fmpq_poly:
        """theta modulo y^v. The moments fix it, through theta(w) - theta(dw) |a|^2 = O(y^v)."""
        noise = 0 if self.is_exact else sqrt(NOISE)
        return fmpq_poly([c if abs(c) > noise else 0 for c in self._theta(fmpq_poly, self.symbol.taps, moments)])

    def theta_degree(self, moments: int) -> int:
        """A degree that theta must reach, for every filter within the radius."""
        if self.is_exact:
            return int(self.theta_taylor(moments).degree())
        with working_precision(BITS):
            balls = [tap + arb(0, arb(self.radius).upper()) for tap in self.symbol]
            return max(k for k, c in enumerate(self._theta(arb_poly, balls, moments)) if not arb(c).contains(0))

    def _theta(self, poly: Any, taps: list[Any], moments: int) -> list[Any]:
        """theta's coefficients in y, in rational or in ball arithmetic."""
        lags = (poly(taps) * poly(taps[::-1])).coeffs()[len(taps) - 1 :]
        cosines = ((ONE.shift(k) + ONE.shift(-k)).in_y().truncate(moments) for k in range(len(lags)))
        power = sum((poly(cosine) * lag for cosine, lag in zip(cosines, lags, strict=True)), poly([-lags[0]]))
        dilated, theta, image, term = poly(Y.upsample(self.dilation).in_y()), [1], power, power
        for k in range(1, moments):
            term = (term * dilated).truncate(moments)
            theta.append(image[k] / (1 - term[k]))
            image += term * theta[-1]
        return theta


def _dot(weights: list[fmpq], taps: list[fmpq]) -> fmpq:
    return sum((weight * tap for weight, tap in zip(weights, taps, strict=True)), fmpq(0))


def _size(weights: Iterable[fmpq]) -> fmpq:
    return sum(map(abs, weights), fmpq(0))


def enclosed(a: Laurent, dilation: int) -> Mask:
    """The one filter that a computed symbol stands for: exact, or right to the working precision."""
    return Mask(a, dilation, ENCLOSURE if noise_of(a) else fmpq(0))


def radius_of(spec: Spec) -> fmpq:
    return expressions.value(spec.radius or "0")


def lowpass_of(spec: Spec) -> Mask:
    """The given low-pass filter, or that of the given synthesis bank."""
    given = spec.synthesis.lowpass if spec.synthesis else spec.lowpass
    assert given is not None
    return mask_of(given, spec.dilation, radius_of(spec))


def dual_lowpass_of(spec: Spec) -> Mask:
    assert spec.dual_lowpass is not None
    mask = mask_of(spec.dual_lowpass, spec.dilation, radius_of(spec))
    return replace(mask, symbol=mask.symbol.shift(spec.dual_shift))


@lru_cache(maxsize=16)
def mask_of(given: str | Filter, dilation: int, radius: fmpq) -> Mask:
    """A name stands for one filter, so the radius is that of taps only."""
    if isinstance(given, str):
        return enclosed(named_mask(given, dilation), dilation)
    a = symbol(given)
    if noise_of(a) or any(map(expressions.has_radical, given.taps)):
        radius += ENCLOSURE
    if abs(a(1) - 1) > radius * a.length:
        raise InputError(f"the low-pass taps do not sum to 1: they miss it by {decimal(a(1) - 1, 2)}")
    return Mask(a, dilation, radius)
