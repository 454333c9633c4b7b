"""Banks in one variable in which some filter has a denominator, and so never ends."""

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from math import prod

from flint import fmpq

from designer.algebra.laurent import ONE, Laurent
from designer.algebra.quotients import Quotient, vanishes_on_circle
from designer.algebra.symbols import Polynomial
from designer.banks.filter import Filter, quotient
from designer.banks.identity import Terms
from designer.banks.kinds.line import canonical_in_one_variable, listing
from designer.banks.kinds.protocol import Kind, Sides
from designer.banks.measures.blurred import BlurredFilter
from designer.banks.measures.smoothness import rational_sobolev
from designer.banks.measures.stability import has_stable_shifts


class Rational(Kind[Quotient, Laurent]):
    """A filter's zeros on the unit circle are its numerator's, and so is its `length`."""

    @property
    def format(self) -> int:
        return 2

    @property
    def dilation(self) -> int:
        return abs(self.lattice)

    def symbol(self, f: Filter) -> Quotient:
        return quotient(f)

    def canonical(self, terms: Terms[Quotient]) -> list[object]:
        return canonical_in_one_variable(terms, _listing)

    def exponent(self, numerator: Laurent, denominator: Laurent, rules: int) -> float | None:
        if vanishes_on_circle(denominator):
            return None
        return rational_sobolev(Quotient(numerator, denominator).normalised(), self.dilation, rules)

    def stable_shifts(self, lowpass: BlurredFilter[Laurent], rules: int) -> bool | None:
        scale = lowpass.denominator.symbol(1)
        noise = lowpass.numerator.noise / abs(scale)
        return has_stable_shifts(lowpass.numerator.symbol / scale, self.dilation, noise)

    def sizes(self, side: Sequence[Filter]) -> dict[str, list[int]]:
        return super().sizes(side) | {"denominator_lengths": [quotient(f).denominator.length for f in side]}

    def least_denominator(self, f: Filter) -> fmpq:
        return _least_on_circle(quotient(f).denominator)

    def residual_bound(self, filters: Sides, errors: Mapping[Filter, Polynomial]) -> fmpq:
        """To first order, on the unit circle: p / q is off by (the error of p + |p / q| times that of q) / |q|."""

        @cache
        def size_and_error(f: Filter) -> tuple[fmpq, fmpq]:
            size = quotient(f).peak()
            error = errors[f.numerator](1)
            if f.denominator:
                error += size * errors[f.denominator](1)
            return size, error / self.least_denominator(f)

        theta = [filters.theta] if filters.theta else []
        lowpass, *highpass = zip(filters.synthesis, filters.analysis, strict=True)
        bound = fmpq(0)
        for factors in ([*theta, *lowpass], *highpass, theta):
            pairs = [size_and_error(f) for f in factors]
            bound += prod(size + error for size, error in pairs) - prod(size for size, _ in pairs)
        return bound


@lru_cache(maxsize=16)
def _least_on_circle(denominator: Laurent) -> fmpq:
    return 1 / Quotient(ONE, denominator).peak()


def _listing(f: Quotient, shift: int, sign: int) -> tuple[int, list[int], tuple[int, list[int]]]:
    """The denominator is scaled to sum to 1 and shifted to start at z^0, and its taps follow the numerator's."""
    f = f.normalised()
    return *listing(f.numerator, shift, sign), listing(f.denominator, 0)
