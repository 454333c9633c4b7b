"""Linear conditions of the form "this polynomial divides that one"."""

from collections.abc import Sequence

from designer.algebra.laurent import Laurent
from designer.algebra.linear import combination, least_squares


def remainders(polynomials: Sequence[Laurent], modulus: Laurent) -> list[Laurent]:
    """Remainders on a common footing: a combination of them is 0 when the modulus divides that of the polynomials."""
    lowest = min(f.start for f in polynomials)
    return [Laurent(f.poly.left_shift(f.start - lowest) % modulus.poly) for f in polynomials]


def nearest_quotient(f: Laurent, divisor: Laurent) -> Laurent:
    """The q that brings q * divisor nearest to f in least squares, within the support of f."""
    quotient, remainder = divmod(f, divisor)
    if not remainder or not quotient:
        return quotient
    basis = [Laurent([1], power) for power in range(f.start - divisor.start, f.end - divisor.end + 1)]
    return combination(least_squares(f, [z * divisor for z in basis]), basis)
