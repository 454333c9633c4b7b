"""What the digits of printed taps say of their errors."""

import re
from collections.abc import Iterable
from decimal import Decimal

from flint import fmpq

from designer.algebra.symbols import Polynomial
from designer.banks.filter import Filter, polynomial, tap_texts

FEWEST_DIGITS = 4
"""A bank's validity takes shorter decimals as exact: rounding that coarse would excuse a wrong bank."""

_DECIMAL = re.compile(r"(?:[0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))(?:[eE][+-]?[0-9]+)?")
# In units of the last digit: room for rounding and for most truncation, but not for a wrong digit.
_SLACK = fmpq(3, 4)


def decimals_in(tap: str) -> list[Decimal]:
    return [Decimal(text) for text in _DECIMAL.findall(tap)]


def is_exact(tap: str) -> bool:
    """Whether a tap is free of decimals that look rounded.

    >>> is_exact("sqrt(2)/4"), is_exact("0.0625"), is_exact("0.3536")
    (True, True, False)
    """
    return not _rounded_decimals(tap)


def is_printed_short(f: Filter) -> bool:
    """Whether the filter has decimals that look rounded, to 4 places or more and to 20 digits at most."""
    numbers = []
    for tap in tap_texts(f.numerator).values():
        numbers += [number.normalize() for number in _rounded_decimals(tap)]
    if not numbers:
        return False
    places = max(_places(number) for number in numbers)
    digits = max(len(number.as_tuple().digits) for number in numbers)
    return places >= FEWEST_DIGITS and digits <= 20


def rounding_errors(filters: Iterable[Filter], fewest_digits: int = FEWEST_DIGITS) -> dict[Filter, Polynomial]:
    """For each filter, or numerator and denominator, how far rounding may have moved each tap.

    The filters are taken as printed together, to a fixed number of places or of significant digits.
    """
    parts = {part for f in filters for part in (f.numerator, f.denominator) if part}
    decimals = {part: [_rounded_decimals(tap) for tap in tap_texts(part).values()] for part in parts}
    # Padding zeros say nothing, nor does the tail of a double printed to 18 digits.
    numbers = [Decimal(repr(float(number))).normalize() for taps in decimals.values() for tap in taps for number in tap]
    most_places = max(map(_places, numbers), default=0)
    digits = max((len(number.as_tuple().digits) for number in numbers), default=0)
    errors = {}
    for part, taps in decimals.items():
        own_places = max((_places(number) for tap in taps for number in tap), default=0)
        places = min(most_places, own_places)
        symbol = polynomial(part)
        if min(places, digits) < fewest_digits:
            errors[part] = symbol * 0
            continue
        shares = [_relative_error(tap, places, digits) for tap in taps]
        sizes = [abs(value) * share for value, share in zip(symbol.box_taps(), shares, strict=True)]
        errors[part] = symbol.with_box_taps(sizes)
    return errors


def _relative_error(numbers: list[Decimal], places: int, digits: int) -> fmpq:
    """That of a tap with these decimals in it. A tap may be its decimal times a factor, as in 0.4830/sqrt(2)."""
    total = fmpq(0)
    for number in numbers:
        unit = fmpq(10) ** max(-places, number.adjusted() + 1 - digits)
        total += unit / fmpq(*number.as_integer_ratio())
    return _SLACK * total


def _rounded_decimals(tap: str) -> list[Decimal]:
    """Binary fractions such as 0.0625 are exact, and a chance one is rare."""
    return [n for n in decimals_in(tap) if n.as_integer_ratio()[1].bit_count() > 1 and abs(n.adjusted()) < 300]


def _places(number: Decimal) -> int:
    return -int(number.as_tuple().exponent)
