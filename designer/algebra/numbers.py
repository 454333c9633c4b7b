"""Every number is a rational. An irrational one is held as a rational within about 2^-BITS of it."""

from decimal import Context, Decimal
from fractions import Fraction
from typing import TypeAlias

from flint import arb, fmpq, fmpz

BITS = 800
"""The working precision."""
NOISE = fmpq(1, 2**520)
"""Computed values are right to this; anything smaller is a rounded zero."""
DIGITS = 60
"""The significant digits written for a tap with no readable closed form."""

Number: TypeAlias = fmpq | int | Fraction | float


def rational(value: Number | arb) -> fmpq:
    """The exact value of a number, or the midpoint of a ball."""
    if isinstance(value, fmpq):
        return value
    if isinstance(value, int | fmpz):
        return fmpq(value)
    if isinstance(value, arb):
        mantissa, exponent = value.mid().man_exp()
        return fmpq(mantissa) * fmpq(2) ** int(exponent)
    return fmpq(*value.as_integer_ratio())


def rounded(value: fmpq, bits: int = BITS) -> fmpq:
    """The nearest multiple of 2^-bits."""
    scale = fmpq(2) ** bits
    return (value * scale + fmpq(1, 2)).floor() / scale


def magnitude(value: fmpq) -> int:
    """log2 |value|, to within one."""
    return int(value.p.bit_length() - value.q.bit_length())


def significant(value: fmpq, bits: int = BITS) -> fmpq:
    """The value, kept to its leading bits."""
    return rounded(value, bits - magnitude(value))


def sqrt(number: Number, bits: int = BITS) -> fmpq:
    """The square root: exact if it is rational, else right in its leading bits."""
    value: fmpq = rational(number)
    if value < 0:
        raise ArithmeticError("square root of a negative number")
    if value.p.is_square() and value.q.is_square():
        return fmpq(value.p.isqrt(), value.q.isqrt())
    scale = fmpq(2) ** (bits - magnitude(value) // 2)
    return (value * scale * scale).floor().isqrt() / scale


def decimal(value: fmpq, digits: int = DIGITS) -> str:
    """The value with that many significant digits.

    >>> decimal(fmpq(1, 4), 3)
    '0.250'
    """
    if value == 0:
        return "0"
    context = Context(prec=digits)
    number = context.divide(Decimal(int(value.p)), Decimal(int(value.q)))
    return f"{number.quantize(Decimal(1).scaleb(number.adjusted() - digits + 1), context=context):g}"
