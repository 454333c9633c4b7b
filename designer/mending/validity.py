"""Whether a bank is valid, as far as the digits of its taps can tell."""

import math
import re
from decimal import Decimal

from flint import fmpq

from designer.algebra.laurent import ONE, Laurent
from designer.algebra.numbers import rational
from designer.banks.bank import Bank, residual
from designer.banks.filter import Filter, symbol
from designer.banks.identity import defect

TIGHTEST = 1e-8
"""Tables often print more digits than they have right."""
LOOSEST = 1e-3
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

    def sizes(blurred: bool) -> list[Laurent]:
        size = {f: Laurent(map(abs, symbol(f)), f.start) + error * int(blurred) for f, error in errors.items()}
        theta = size[bank.theta] if bank.theta else ONE
        sides = ([size[f] for f in side] for side in (bank.synthesis, bank.analysis))
        # `defect` takes theta away once; a bound must add it.
        terms = [phase + 2 * theta for phase in defect(next(sides), next(sides), bank.dilation, theta)]
        return [*terms, Laurent([size[bank.lowpass](1)]), Laurent([theta(1)])]

    bound = max((wide - narrow).peak() for wide, narrow in zip(sizes(True), sizes(False), strict=True))
    return max(float(min(bound, rational(LOOSEST))), TIGHTEST)


def rounding_errors(bank: Bank) -> dict[Filter, Laurent]:
    """For each filter, how far rounding may have moved each tap."""
    filters = {*bank.synthesis, *bank.analysis, *([bank.theta] if bank.theta else [])}
    return errors_of(filters)


def errors_of(filters: set[Filter]) -> dict[Filter, Laurent]:
    """The same for any filters printed together, to a fixed number of places or of significant digits."""
    # Padding zeros say nothing, nor does the tail of a double printed to 18 digits.
    given = [Decimal(repr(float(number))).normalize() for f in filters for tap in f.taps for number in _rounded(tap)]
    places = max(map(_places, given), default=0)
    digits = max((len(number.as_tuple().digits) for number in given), default=0)
    errors = {}
    for f in filters:
        own = min(places, max((_places(number) for tap in f.taps for number in _rounded(tap)), default=0))
        shares = [
            sum(fmpq(10) ** max(-own, n.adjusted() + 1 - digits) / fmpq(*n.as_integer_ratio()) for n in _rounded(tap))
            for tap in (f.taps if min(own, digits) >= FEWEST_DIGITS else ())
        ]
        errors[f] = Laurent([_SLACK * share * abs(tap) for share, tap in zip(shares, symbol(f), strict=False)], f.start)
    return errors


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
