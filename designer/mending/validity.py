"""Whether a bank is valid, as far as the digits of its taps can tell."""

import math

from designer.algebra.numbers import rational
from designer.banks.bank import Bank, kind_of, residual, sides_of
from designer.banks.measures.digits import rounding_errors
from designer.banks.noise import LOOSEST

TIGHTEST = 1e-8
"""Tables often print more digits than they have right."""


def is_valid(bank: Bank, tolerance: float | None = None) -> bool:
    error = residual(bank)
    if tolerance is None:
        return bool(error <= rational(TIGHTEST) or error <= rational(default_tolerance(bank)))
    return bool(error <= rational(tolerance))


def default_tolerance(bank: Bank) -> float:
    """The largest residual that rounding a true bank to the digits given could cause."""
    filters = sides_of(bank)
    errors = rounding_errors(filters.distinct)
    if not any(errors.values()):
        return TIGHTEST
    bound = kind_of(bank).residual_bound(filters, errors)
    return max(float(min(bound, LOOSEST)), TIGHTEST)


def digits_held(error: float) -> int:
    """To how many decimal places an identity with this error holds."""
    return max(0, math.floor(-math.log10(error))) if error > 1e-200 else 200
