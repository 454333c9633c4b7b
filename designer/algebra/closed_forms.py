"""Readable closed forms, recognised from high-precision values. `radicals` checks them exactly."""

from flint import fmpq, fmpz, fmpz_mat

from designer.algebra.numbers import NOISE
from designer.algebra.symbols import P

_SCALE = 2**500
_MAX_FRACTION_BITS = 180
_MAX_QUADRATIC_BITS = 130
_MAX_CHARACTERS = 72


def closed_form(value: fmpq) -> str | None:
    """A fraction, a quadratic surd or the square root of either, if a readable one is within NOISE of the value.

    >>> from designer.algebra.numbers import sqrt
    >>> closed_form((1 - sqrt(5)) / 32), closed_form(sqrt(8) / 16), closed_form(sqrt(2) + sqrt(3) + sqrt(5))
    ('(1 - sqrt(5))/32', 'sqrt(2)/8', None)
    """
    if (fraction := nearest_fraction(value)) is not None:
        return str(fraction)
    text: str | None
    if (square := nearest_fraction(value * value)) is not None:
        text = _surd(fmpz(0), 1 if value > 0 else -1, square.p * square.q, square.q)
    else:
        text = _quadratic(value)
        if not text and (inner := _quadratic(value * value)):
            text = f"{'-' if value < 0 else ''}sqrt({inner})"
    return text if text and len(text) <= _MAX_CHARACTERS else None


def nearest_fraction(value: fmpq) -> fmpq | None:
    """The short fraction that the value stands for, if there is one."""
    if value.q.bit_length() <= _MAX_FRACTION_BITS:
        return value
    denominator, numerator = _relation([value, fmpq(-1)])
    if not 0 < denominator.bit_length() <= _MAX_FRACTION_BITS:
        return None
    fraction = fmpq(numerator, denominator)
    return fraction if abs(value - fraction) <= NOISE * max(1, abs(value)) else None


def as_fractions(f: P) -> P | None:
    """The polynomial with the short fractions that its taps stand for, if they all stand for one."""
    fractions = []
    for tap in f.box_taps():
        fraction = nearest_fraction(tap)
        if fraction is None:
            return None
        fractions.append(fraction)
    return f.with_box_taps(fractions)


def _relation(values: list[fmpq]) -> list[fmpz]:
    """Small integers that nearly annihilate the values, by LLL."""
    size = len(values)
    rows = [[int(i == j) for j in range(size)] + [(value * _SCALE).floor()] for i, value in enumerate(values)]
    return fmpz_mat(rows).lll().tolist()[0][:size]


def _quadratic(value: fmpq) -> str | None:
    a, b, c = _relation([value * value, value, fmpq(1)])
    if a < 0:
        a, b, c = -a, -b, -c
    slope = 2 * a * value + b
    if a == 0 or max(abs(a), abs(b), abs(c)).bit_length() > _MAX_QUADRATIC_BITS or b * b <= 4 * a * c:
        return None
    if abs((a * value + b) * value + c) > NOISE * abs(slope) * max(1, abs(value)):
        return None
    return _surd(-b, 1 if slope > 0 else -1, b * b - 4 * a * c, 2 * a)


def _surd(whole: fmpz, sign: int, radicand: fmpz, denominator: fmpz) -> str:
    """(whole + sign sqrt(radicand)) / denominator in lowest terms."""
    outside = fmpz(1)
    for factor, power in radicand.factor_smooth(24):
        outside *= factor.isqrt() ** power if factor.is_square() else factor ** (power // 2)
    radicand //= outside * outside
    common = whole.gcd(outside).gcd(denominator)
    whole, outside, denominator = whole // common, outside // common, denominator // common
    text = f"sqrt({radicand})" if outside == 1 else f"{outside}*sqrt({radicand})"
    if whole != 0:
        text = f"{whole} {'+' if sign > 0 else '-'} {text}"
        return text if denominator == 1 else f"({text})/{denominator}"
    return ("" if sign > 0 else "-") + (text if denominator == 1 else f"{text}/{denominator}")
