"""How far a bank's taps are taken to be from those of a true bank. docs/measures.md gives the rules in words."""

from flint import fmpq

from designer.algebra.factorisation import noise_of
from designer.algebra.numbers import NOISE
from designer.algebra.symbols import Polynomial
from designer.banks.filter import Filter, polynomial
from designer.banks.kinds.protocol import Kind, Sides
from designer.banks.measures.blurred import Blurred, BlurredFilter
from designer.banks.measures.digits import FEWEST_DIGITS, is_printed_short, rounding_errors

ACCURATE = fmpq(1, 10**25)
"""With less noise than this, a bank's taps are as good as exact for every figure that is printed."""
LOOSEST = fmpq(1, 1000)
"""The largest residual of a valid bank, and the largest that is put down to digits which are printed but wrong."""
NEARLY = fmpq(1, 50)
"""Below this residual, rounding may be all that is wrong."""
_LONG_DECIMALS = fmpq(1, 10**45)
"""The relative error that is always allowed to taps which are printed to 50 or 60 digits."""


def blurred_filters(kind: Kind, filters: Sides, error: fmpq) -> dict[Filter, BlurredFilter]:
    """Each filter with the noise of its taps, in a bank whose identity has that error. The filter 1 is among them."""
    # Rounding errors may cancel in the identity, as those of a lifting step do, and still cost the bank its moments.
    is_table = error >= ACCURATE or any(map(is_printed_short, filters.distinct))
    if not is_table:
        errors, unexplained = {}, error
    else:
        errors = rounding_errors(filters.distinct, 1 if error < NEARLY else FEWEST_DIGITS)
        is_explained = error > LOOSEST or error <= kind.residual_bound(filters, errors)
        unexplained = fmpq(0) if is_explained else error

    def blurred(part: Filter, least_noise: fmpq) -> Blurred:
        symbol = polynomial(part)
        if _is_coarser_than(symbol, error) and not is_printed_short(part):
            return Blurred(symbol, fmpq(0))
        noise = max(least_noise, noise_of(symbol))
        if part in errors:
            noise = max(noise, errors[part].peak())
        elif error > NOISE:
            noise = max(noise, _LONG_DECIMALS * symbol.peak())
        return Blurred(symbol, noise)

    one = Blurred(polynomial(kind.unit), fmpq(0))
    found = {kind.unit: BlurredFilter(one, one, fmpq(1))}
    for f in filters.distinct - {kind.unit}:
        least = kind.least_denominator(f)
        numerator = blurred(f.numerator, unexplained * least)
        denominator = blurred(f.denominator, unexplained * least) if f.denominator else one
        found[f] = BlurredFilter(numerator, denominator, denominator.size / least)
    return found


def _is_coarser_than(f: Polynomial, error: fmpq) -> bool:
    """Whether the taps are fractions so short that, if they were rounded, the identity could not hold this well."""
    return bool(f.common_denominator * error * 10**6 < 1)
