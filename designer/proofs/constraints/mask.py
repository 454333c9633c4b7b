"""A given low-pass filter: how well its taps are known, and the zeros it has."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from designer.algebra import expressions
from designer.algebra.completion import qmf_defect
from designer.algebra.congruences import nearest_quotient
from designer.algebra.factorisation import noise_of
from designer.algebra.laurent import ONE, Laurent, Y, Z, box
from designer.algebra.numbers import BITS, NOISE, sqrt
from designer.banks import measures
from designer.banks.bank import Filter, symbol
from designer.banks.masks import named_mask
from designer.errors import InputError
from designer.mending.restoration import LEEWAY, Need, restored, rounding_of
from designer.mending.validity import errors_of


@dataclass(frozen=True)
class Mask:
    """The tolerance is 0 for exact rational taps. Otherwise a property counts if it holds to the tolerance.

    `rounded` taps come from a table, and stand for a nearby filter; others are right to the working precision.
    """

    symbol: Laurent
    dilation: int
    tolerance: fmpq
    rounded: bool = False

    @property
    def is_exact(self) -> bool:
        return bool(self.tolerance == 0)

    @property
    def leeway(self) -> fmpq:
        """How far a tap may be from that of the filter which the mask stands for."""
        return LEEWAY * self.tolerance if self.rounded else fmpq(0)

    @cached_property
    def is_symmetric(self) -> bool:
        return self.symbol.symmetry(self.tolerance) == 1

    @cached_property
    def sum_rules(self) -> int:
        if self.is_exact:
            return multiplicity(self.symbol, box(self.dilation))
        return measures.sum_rules(self.symbol, self.dilation, self.tolerance)

    @cached_property
    def flatness(self) -> int:
        """The f in 1 - |a|^2 = O(w^2f): the moments of every UEP bank on this filter."""
        return order_at_one(1 - self.symbol * self.symbol.adjoint(), self.tolerance) // 2

    @cached_property
    def defect(self) -> Laurent:
        defect = qmf_defect(self.symbol, self.dilation)
        return defect if defect.peak() > self.tolerance else Laurent()

    @property
    def radius(self) -> fmpq:
        """A generous bound on the rounding error of a tap."""
        return self.tolerance / 10 if self.rounded else fmpq(0)

    def most_sum_rules(self, wanted: int) -> int:
        """How many of the wanted sum rules the filter may have. Rounding can hide the higher ones."""
        if not self.rounded:
            return min(self.sum_rules, wanted)
        return _most_factors(self.symbol, box(self.dilation), wanted, self.radius)

    def most_flatness(self, wanted: int, dual: "Mask | None" = None) -> int:
        """Likewise for the order of the zero of 1 - conj(a) a~ at w = 0. With no dual that is twice the flatness."""
        dual = dual or self
        gap = 1 - self.symbol.adjoint() * dual.symbol
        if not self.rounded and not dual.rounded:
            return min(order_at_one(gap, max(self.tolerance, dual.tolerance)), wanted)
        radius = 2 * max(self.radius, dual.radius) * sum(map(abs, (*self.symbol, *dual.symbol)))
        return _most_factors(gap, ONE - Z, wanted, radius)

    def restored(self, need: Need, rules: int = 0, flatness: int = 0) -> "Mask":
        """The filter that a rounded mask stands for, given at least these zeros; any other mask itself."""
        if not self.rounded:
            return self
        true = restored(self.symbol, self.dilation, need, self.tolerance, rules, flatness)
        return Mask(true.rounded(), self.dilation, measures.FINEST)

    def theta_taylor(self, moments: int) -> fmpq_poly:
        """theta modulo y^v. The moments fix it, through theta(w) - theta(dw) |a|^2 = O(y^v)."""
        noise = 0 if self.is_exact else sqrt(NOISE)
        return fmpq_poly([c if abs(c) > noise else 0 for c in self._theta(fmpq_poly, self.symbol.taps, moments)])

    def theta_degree(self, moments: int) -> int:
        """A degree that theta must reach, whatever the taps' rounding errors are."""
        if not self.rounded:
            return int(self.theta_taylor(moments).degree())
        with ctx.workprec(BITS):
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


def _most_factors(f: Laurent, factor: Laurent, wanted: int, radius: fmpq) -> int:
    """The highest power of the factor, up to the wanted one, that a change of each tap by the radius may give f."""

    def is_near(power: int) -> bool:
        miss = f - nearest_quotient(f, factor**power) * factor**power
        return bool(sum(tap * tap for tap in miss) <= f.length * radius**2)

    return next(power for power in range(wanted, -1, -1) if is_near(power))


def order_at_one(f: Laurent, tolerance: fmpq) -> int:
    return measures.zero_order(f, tolerance) if tolerance else multiplicity(f, ONE - Z)


def multiplicity(f: Laurent, factor: Laurent) -> int:
    count = 0
    while f and not divmod(f, factor)[1]:
        f, count = f // factor, count + 1
    return count


@lru_cache(maxsize=16)
def mask_of(given: str | Filter, dilation: int) -> Mask:
    if isinstance(given, str):
        a = named_mask(given, dilation)
        return Mask(a, dilation, measures.FINEST if noise_of(a) else fmpq(0))
    a = symbol(given)
    printed = errors_of({given})[given].peak()
    if abs(a(1) - 1) > max(fmpq(1, 10**4), printed * a.length):
        raise InputError(f"the low-pass taps sum to {float(a(1)):.6g}, not 1")
    error = rounding_of(a, dilation, printed)
    if not error and not noise_of(a) and all(expressions.is_rational(expressions.parse(tap)) for tap in given.taps):
        return Mask(a, dilation, error)
    return Mask(a, dilation, max(measures.tolerance_for(error), 10 * error), rounded=error >= NOISE or not noise_of(a))


def dual_mask_of(given: str | Filter, primal: Mask, principle: str) -> Mask:
    """A given dual low-pass filter, moved opposite the primal one if it has no offset of its own, or if theta = 1:
    then the two sides' moments need the filters' centres of mass to agree."""
    dual = mask_of(given, primal.dilation)
    if principle == "oep" and not isinstance(given, str):
        return dual
    gap = sum(n * tap for n, tap in primal.symbol.items()) - sum(n * tap for n, tap in dual.symbol.items())
    return replace(dual, symbol=dual.symbol.shift(int((gap + fmpq(1, 4)).floor())))
