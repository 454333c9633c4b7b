"""Whether a bank is valid, as far as the digits of its taps can tell."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from math import prod
from typing import Any

from flint import fmpq

from designer.algebra.lattice import Point
from designer.algebra.laurent import ONE, Laurent
from designer.algebra.multivariate import Multivariate
from designer.algebra.numbers import rational
from designer.algebra.quotients import Quotient
from designer.banks.bank import Bank, residual, terms_of
from designer.banks.editing import filters_of
from designer.banks.filter import Filter, multivariate, quotient, tap_texts
from designer.banks.identity import defect
from designer.banks.measures import LOOSEST

TIGHTEST = 1e-8
"""Tables often print more digits than they have right."""
FEWEST_DIGITS = 4
"""Shorter decimals are taken as exact: rounding that coarse would excuse a wrong bank."""

_DECIMAL = re.compile(r"(?:[0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))(?:[eE][+-]?[0-9]+)?")
# In units of the last digit: room for rounding and for most truncation, but not for a wrong digit.
_SLACK = fmpq(3, 4)


def is_valid(bank: Bank, tolerance: float | None = None) -> bool:
    error = residual(bank)
    if tolerance is None:
        return bool(error <= rational(TIGHTEST) or error <= rational(default_tolerance(bank)))
    return bool(error <= rational(tolerance))


def default_tolerance(bank: Bank) -> float:
    """The largest residual that rounding a true bank to the digits given could cause."""
    errors = rounding_errors(bank)
    if not any(errors.values()):
        return TIGHTEST
    bound = _quotient_bound(bank, errors) if bank.is_rational else _tap_bound(bank, errors)
    return max(float(min(bound, rational(LOOSEST))), TIGHTEST)


def _tap_bound(bank: Bank, errors: dict[Filter, Any]) -> fmpq:
    _, _, dilation, one = terms_of(bank)

    def sizes(blurred: bool) -> list[Any]:
        size = {f: _like(f, abs(multivariate(f)).taps) + error * int(blurred) for f, error in errors.items()}
        theta = size[bank.theta] if bank.theta else one
        sides = ([size[f] for f in side] for side in (bank.synthesis, bank.analysis))
        # `defect` takes theta away once; a bound must add it.
        terms = [phase + 2 * theta for phase in defect(next(sides), next(sides), dilation, theta)]
        return [*terms, Laurent([size[bank.lowpass](1)]), Laurent([theta(1)])]

    return max((wide - narrow).peak() for wide, narrow in zip(sizes(True), sizes(False), strict=True))


def _quotient_bound(bank: Bank, errors: dict[Filter, Any]) -> fmpq:
    """To first order, on the unit circle: p / q is off by (the error of p + |p / q| times that of q) / |q|."""

    @cache
    def size_and_error(f: Filter | None) -> tuple[fmpq, fmpq]:
        if f is None:
            return fmpq(1), fmpq(0)
        size, below = quotient(f).peak(), errors[f.denominator](1) if f.denominator else 0
        return size, (errors[f.numerator](1) + size * below) * Quotient(ONE, quotient(f).denominator).peak()

    products = [(bank.theta, bank.lowpass, bank.analysis[0]), *zip(bank.highpass, bank.analysis[1:], strict=True)]
    terms = [list(map(size_and_error, factors)) for factors in (*products, (bank.theta,))]
    return sum(prod(size + error for size, error in term) - prod(size for size, _ in term) for term in terms)


def rounding_errors(bank: Bank) -> dict[Filter, Any]:
    """For each filter, or numerator and denominator, the symbol of how far rounding may have moved each tap.

    The filters are taken as printed together, to a fixed number of places or of significant digits.
    """
    filters = {part for f in filters_of(bank).values() for part in (f.numerator, f.denominator) if part}
    decimals = {f: {point: _rounded(tap) for point, tap in tap_texts(f).items()} for f in filters}
    numbers = {f: [number for tap in taps.values() for number in tap] for f, taps in decimals.items()}
    # Padding zeros say nothing, nor does the tail of a double printed to 18 digits.
    given = [Decimal(repr(float(number))).normalize() for f in filters for number in numbers[f]]
    places = max(map(_places, given), default=0)
    digits = max((len(number.as_tuple().digits) for number in given), default=0)
    errors = {}
    for f in filters:
        own, values = min(places, max(map(_places, numbers[f]), default=0)), multivariate(f)
        shares = {
            point: sum(fmpq(10) ** max(-own, n.adjusted() + 1 - digits) / fmpq(*n.as_integer_ratio()) for n in tap)
            for point, tap in (decimals[f].items() if min(own, digits) >= FEWEST_DIGITS else ())
        }
        errors[f] = _like(f, {point: _SLACK * share * abs(values[point]) for point, share in shares.items()})
    return errors


def _like(f: Filter, taps: Mapping[Point, fmpq]) -> Any:
    """A symbol of the filter's own kind, with other taps in its box."""
    if f.dimension > 1:
        return Multivariate(taps, f.dimension)
    return Laurent([taps.get((n,), 0) for n in range(f.start, f.start + f.length)], f.start)


def is_exact(tap: str) -> bool:
    """Whether a tap is free of decimals that look rounded.

    >>> is_exact("sqrt(2)/4"), is_exact("0.0625"), is_exact("0.3536")
    (True, True, False)
    """
    return not _rounded(tap)


def digits_held(error: float) -> int:
    """To how many decimal places an identity with this residual holds."""
    return max(0, math.floor(-math.log10(error))) if error > 1e-200 else 200


def decimals_in(tap: str) -> list[Decimal]:
    return [Decimal(text) for text in _DECIMAL.findall(tap)]


def _rounded(tap: str) -> list[Decimal]:
    """The decimals in a tap. Binary fractions such as 0.0625 are exact, and a chance one is rare."""
    return [n for n in decimals_in(tap) if n.as_integer_ratio()[1].bit_count() > 1 and abs(n.adjusted()) < 300]


def _places(number: Decimal) -> int:
    return -int(number.as_tuple().exponent)
