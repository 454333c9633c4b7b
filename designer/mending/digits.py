"""What a low-pass filter's digits say of it: how far it may be off, and whether it may be exact."""

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context, Decimal
from typing import TypeGuard

from flint import fmpq

from designer.algebra import expressions
from designer.algebra.closed_forms import as_fractions
from designer.algebra.laurent import Laurent, box, multiplicity
from designer.algebra.numbers import rational, rounded
from designer.banks.bank import Bank
from designer.banks.editing import filters_of
from designer.banks.filter import Filter, as_written, multivariate, symbol, tap_texts
from designer.banks.masks.line import lowpass_total
from designer.banks.measures.digits import decimals_in

LEAST_TOLERANCE = 1e-5
"""Tables that went through double precision often have far fewer digits right than they print."""
_TRUSTED_DIGITS = 40


@dataclass(frozen=True)
class PrintedTaps:
    """A low-pass filter as a user wrote it, scaled to sum to 1.

    window       the powers that were written, zeros at the ends included
    unit         the last printed place, scaled likewise; 0 if the taps are no decimals
    looks_exact  whether the digits may well be the whole truth, as in 0.25 0.5 0.25
    tolerance    how far a tap may move when the filter is restored
    """

    symbol: Laurent
    window: range
    unit: fmpq
    looks_exact: bool
    tolerance: fmpq

    @property
    def support(self) -> range:
        return range(self.symbol.start, self.symbol.end + 1)

    def supports(self, symmetric: bool) -> list[range]:
        """Where the true filter may lie: on the non-zero taps, or also on written zeros that were rounded away."""
        a, first, last = self.symbol, self.window[0], self.window[-1]
        if not self.is_small(a[a.start]):
            first = a.start
        if not self.is_small(a[a.end]):
            last = a.end
        ends = [(a.start, a.end), (first, last)]
        if symmetric:
            # Noise may have left a small tap standing at one end only.
            axis = min(range(first + a.end, last + a.start + 1), key=lambda axis: (a - a.adjoint().shift(axis)).peak())
            ends = [(start, axis - start) for start in (min(a.start, axis - a.end), max(first, axis - last))]
        return list(dict.fromkeys(range(start, end + 1) for start, end in ends))

    def is_small(self, tap: fmpq) -> bool:
        """Beside a tap that is far above the table's error, a zero is mere padding."""
        return bool(abs(tap) <= max(1000 * self.unit, 100 * self.tolerance))

    def is_near(self, f: Laurent | None) -> TypeGuard[Laurent]:
        return f is not None and (f - self.symbol).peak() <= self.tolerance

    def fractions(self) -> Laurent | None:
        """The short fractions that the digits can hardly fit by chance, if there are any."""
        a = self.symbol
        blur = min(self.unit * (1 + a.length * a.peak()) * 3 / 4, self.tolerance)
        # Masks have powers of a small number as denominators. Powers of 10 are a rounded table in disguise.
        bases = [base for base in range(2, 17) if base != 10]
        powers = {base**k for base in bases for k in range(1, 64) if 0 < base**k * blur < fmpq(1, 200)}
        for denominator in sorted(powers):
            fractions = Laurent([rounded(tap * denominator, 0) / denominator for tap in a], a.start)
            if fractions(1) == 1 and fractions.length == a.length and (fractions - a).peak() <= blur:
                return fractions
        return None


def as_row(f: Filter) -> Filter:
    """Its non-zero taps in one row, for judging their digits; in one variable the filter itself."""
    if f.dimension == 1:
        return f
    texts = tap_texts(f)
    return Filter(0, tuple(texts[n] for n in multivariate(f).taps))


def exact_table(a: Laurent) -> PrintedTaps:
    return PrintedTaps(a, range(a.start, a.end + 1), fmpq(0), True, fmpq(0))


def table_of(f: Filter, tolerance: float | None = None, rules: int | None = None) -> PrintedTaps:
    """The tolerance is the user's, or else follows the digits: about half of those printed are trusted.

    `rules` are the sum rules that the taps have exactly, if they are not those of a dyadic filter in one variable.

    >>> float(table_of(Filter(0, ("0.3415", "0.5915", "0.1585", "-0.0915"))).tolerance)
    0.002
    """
    total = lowpass_total(symbol(f))
    a = _over(symbol(f), total)
    (start,), taps = as_written(f)
    unit = last_place(f) / abs(total)
    numbers = [number for tap in taps for number in decimals_in(tap)[:1]]
    binary = all(_is_binary(number, 40) for number in numbers)
    # Nobody rounds a filter to two places and finds that its sum is still a whole number.
    coarse = all(number.as_integer_ratio()[1] <= 100 for number in numbers) and total.q == 1
    looks_exact = binary or (coarse and last_place(f) >= fmpq(1, 100))
    if tolerance is not None:
        allowed = tolerance
    elif binary and (step := _quantum(numbers, multiplicity(a, box(2)) if rules is None else rules)):
        unit = max(unit, step / abs(total))
        allowed = max(2 * float(unit), LEAST_TOLERANCE)
    elif looks_exact:
        allowed = float(unit) / 2
    else:
        allowed = max(float(unit), math.sqrt(unit) / 5)
        if unit > fmpq(1, 10**_TRUSTED_DIGITS) or all(float(number) == number for number in numbers):
            allowed = max(allowed, LEAST_TOLERANCE)
    allowed_text = f"{allowed:.0e}" if tolerance is None else repr(allowed)
    window = range(start, start + len(taps))
    return PrintedTaps(a, window, unit, looks_exact or tolerance == 0, expressions.value(allowed_text))


def is_rounded(bank: Bank) -> bool:
    return any(map(has_rounded_taps, filters_of(bank).values()))


def has_rounded_taps(f: Filter) -> bool:
    """Whether a tap has a decimal of more than two places that is no binary fraction."""
    numbers = (number for tap in tap_texts(f).values() for number in decimals_in(tap))
    return any(number.as_integer_ratio()[1] > 100 and not _is_binary(number, 40) for number in numbers)


def radius_text(radius: fmpq) -> str:
    """A spec's radius: the number, rounded up to two digits.

    >>> radius_text(fmpq(1, 300)), radius_text(fmpq(1, 50000)), radius_text(fmpq(0))
    ('0.0034', '0.00002', '0')
    """
    number = Context(prec=2, rounding=ROUND_CEILING).divide(Decimal(int(radius.p)), Decimal(int(radius.q)))
    return str(number.normalize()).lower()


def last_place(f: Filter) -> fmpq:
    """The unit of the last digit, for taps printed to a fixed number of places or of significant digits.

    Digits count as they are written, but for zeros that end every tap, as `%f` pads a shorter table with. Whole numbers
    such as 4.0 are exact.

    >>> last_place(Filter(0, ("0.3415", "0.6590"))), last_place(Filter(0, ("0.341500", "0.658500")))
    (1/10000, 1/10000)
    """
    sizes, numbers = [], []
    for tap in tap_texts(f).values():
        if decimals_in(tap) and expressions.value(tap) and decimals_in(tap)[0]:
            sizes.append(abs(expressions.value(tap)))
            numbers.append(decimals_in(tap)[0])
    if all(number == int(number) for number in numbers):
        return fmpq(0)
    size, largest = max(zip(sizes, numbers, strict=True))
    places = max(-int(number.as_tuple().exponent) for number in numbers)
    digits = max(len(number.as_tuple().digits) for number in numbers)
    padding = 0 if all(_is_binary(number, 40) for number in numbers) else min(map(_end_zeros, numbers))
    # A tap may be its decimal times a factor, as in 0.4830/sqrt(2).
    factor = size / rational(largest)
    return fmpq(10) ** (max(-places, largest.adjusted() + 1 - digits) + padding) * factor


def _end_zeros(number: Decimal) -> int:
    """How many of its decimal places, counted from the last, are zeros."""
    written = "".join(map(str, number.as_tuple().digits))
    zeros = len(written) - len(written.rstrip("0"))
    return max(0, min(zeros, -int(number.as_tuple().exponent)))


def _quantum(numbers: list[Decimal], rules: int) -> fmpq:
    """The step of binary fractions that may have been quantised: those that are finer than their sum rules explain."""
    denominator = max((number.as_integer_ratio()[1] for number in numbers), default=1)
    # Rounding keeps one sum rule by chance, and at times two.
    return fmpq(1, denominator) if denominator > 64 * (4**rules if rules > 1 else 1) else fmpq(0)


def _is_binary(number: Decimal, bits: int) -> bool:
    denominator = number.as_integer_ratio()[1]
    return denominator.bit_count() == 1 and denominator.bit_length() <= bits


def _over(f: Laurent, total: fmpq) -> Laurent:
    """The quotient, with a common irrational factor cancelled exactly."""
    return as_fractions(f / total) or f / total
