"""A given low-pass filter: how well its taps are known, and the zeros it has."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from flint import fmpq, fmpq_poly

from designer.algebra import expressions
from designer.algebra.completion import qmf_defect
from designer.algebra.factorisation import noise_of
from designer.algebra.laurent import ONE, Laurent, Y, Z, box
from designer.algebra.numbers import sqrt
from designer.banks import measures
from designer.banks.bank import Filter, symbol
from designer.banks.masks import named_mask
from designer.banks.restoration import LEEWAY, Need, restored, rounding_of
from designer.errors import InputError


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

    def restored(self, need: Need) -> "Mask":
        """The filter that a rounded mask stands for, to the working precision; any other mask itself."""
        if not self.rounded:
            return self
        true = restored(self.symbol, self.dilation, need, self.tolerance)
        return Mask(true.rounded(), self.dilation, measures.FINEST)

    def theta_taylor(self, moments: int) -> fmpq_poly:
        """theta modulo y^v. The moments fix it, through theta(w) - theta(dw) |a|^2 = O(y^v)."""
        power = (self.symbol * self.symbol.adjoint()).in_y().truncate(moments)
        dilated = Y.upsample(self.dilation).in_y()
        theta, image, term = fmpq_poly([1]), power, power
        for k in range(1, moments):
            term = term.mul_low(dilated, moments)
            coefficient = image[k] / (1 - term[k])
            if abs(coefficient) > sqrt(self.tolerance):
                theta += fmpq_poly([coefficient]).left_shift(k)
                image += term * coefficient
        return theta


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
    if abs(a(1) - 1) > fmpq(1, 10**4):
        raise InputError(f"the low-pass taps sum to {float(a(1)):.6g}, not 1")
    rational = not noise_of(a) and all(expressions.is_rational(expressions.parse(tap)) for tap in given.taps)
    error = rounding_of(a, dilation, decimal=any("." in tap for tap in given.taps))
    if not rational and error < noise_of(a):
        return Mask(a, dilation, measures.FINEST)
    return Mask(a, dilation, measures.tolerance_for(error), True) if error or not rational else Mask(a, dilation, error)


def dual_mask_of(given: str | Filter, primal: Mask, principle: str) -> Mask:
    """A given dual low-pass filter, moved opposite the primal one if it has no offset of its own, or if theta = 1:
    then the two sides' moments need the filters' centres of mass to agree."""
    dual = mask_of(given, primal.dilation)
    if principle == "oep" and not isinstance(given, str):
        return dual
    gap = sum(n * tap for n, tap in primal.symbol.items()) - sum(n * tap for n, tap in dual.symbol.items())
    return replace(dual, symbol=dual.symbol.shift(int((gap + fmpq(1, 4)).floor())))
