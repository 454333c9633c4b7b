"""Exact arithmetic that keeps a tap's text, so that a rounded decimal stays in sight: tolerances follow its digits."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from flint import arb, fmpq

from designer.algebra import expressions, parsing
from designer.algebra.closed_forms import closed_form
from designer.algebra.numbers import BITS, decimal, magnitude, rational, significant
from designer.algebra.turns import working_precision
from designer.banks.measures.digits import FEWEST_DIGITS, is_exact
from designer.errors import InputError, quoted

MAX_POWERS = 1024
_MAX_TEXT = 200
_SUM, _PRODUCT, _ATOM = range(3)
_ZERO = fmpq(1, 2 ** (BITS - 100))


class Unclear(Exception):
    """The value cannot be known. The message says why."""


@dataclass(frozen=True, eq=False)
class Scalar:
    """A real number.

    text      how it was computed, in the syntax of format 1; None if that is too long, or beyond the syntax
    binding   whether the text is a sum, a product or an atom
    rounded   the coarsest decimal that went into it, of those that may have been rounded
    exact     whether `value` is the number itself, and not 800 bits of it
    whole     whether Python and C take it for an integer
    """

    value: fmpq
    text: str | None
    binding: int = _ATOM
    rounded: str | None = None
    exact: bool = True
    whole: bool = False

    def __str__(self) -> str:
        """The tap, in the syntax of format 1."""
        if not self.rounded:
            return self.text if self.exact and self.text else _closed(self.value) or self.text or decimal(self.value)
        if self.text:
            # Without its brackets, 1 - 0.1294 would look like two taps.
            return f"({self.text})" if re.fullmatch(r"-?[0-9.]+ [-+] [0-9.]+", self.text) else self.text
        scale = expressions.value(self.rounded)
        return f"{self.rounded}*{_fraction(self.value / scale)}" if scale and self.value else str(self.value)

    def __neg__(self) -> Scalar:
        if not self.value or not self.text:
            return replace(self, value=-self.value)
        if self.binding == _SUM:
            return replace(self, value=-self.value, text=f"-({self.text})", binding=_PRODUCT)
        text = self.text[1:] if self.text.startswith("-") else f"-{self.text}"
        return replace(self, value=-self.value, text=text, binding=_PRODUCT)

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, Scalar):
            return NotImplemented
        if self._is(0) or other._is(0):
            return replace(other if self._is(0) else self, whole=self.whole and other.whole)
        if other.binding != _SUM and (other.text or "").startswith("-"):
            return _combined(self.value + other.value, self._as(_SUM), " - ", (-other)._as(_PRODUCT), self, other)
        return _combined(self.value + other.value, self._as(_SUM), " + ", other._as(_PRODUCT), self, other)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, Scalar):
            return NotImplemented
        for factor, rest in ((self, other), (other, self)):
            if factor._is(0) or factor._is(1) or factor._is(-1):
                product = factor if factor._is(0) else rest if factor._is(1) else -rest
                return replace(product, whole=self.whole and other.whole)
        right = other._as(_ATOM if (other.text or "").startswith("-") else _PRODUCT)
        return _combined(self.value * other.value, self._as(_PRODUCT), "*", right, self, other)

    def __truediv__(self, other: Any) -> Any:
        if not isinstance(other, Scalar):
            return NotImplemented
        if not other.value:
            raise Unclear("it divides by zero")
        if self._is(0) or other._is(1):
            return replace(self, whole=False)
        quotient = _combined(self.value / other.value, self._as(_PRODUCT), "/", other._as(_ATOM), self, other)
        return replace(quotient, whole=False)

    def __pow__(self, other: Any) -> Any:
        if not isinstance(other, Scalar):
            return NotImplemented
        p, q = other.value.p, other.value.q
        if not other.exact or max(abs(p), q) > parsing.MAX_EXPONENT:
            raise Unclear(f"an exponent must be a fraction of whole numbers up to {parsing.MAX_EXPONENT}")
        if q > 1 and self.value < 0:
            raise Unclear("it takes a root of a negative number, and taps must be real")
        if not self.value and p < 0:
            raise Unclear("it divides by zero")
        if not self.value or not p:
            return replace(number_of(0 if p else 1), whole=self.whole and other.whole)
        exact = self.exact and q == 1 and self.value.height_bits() * abs(p) < 4 * BITS
        if abs(magnitude(self.value) * p) > 2000 * q:
            raise Unclear("a number is too large or too small")
        with working_precision(BITS + 32):
            value = self.value ** int(p) if exact else rational(arb(self.value).root(int(q)) ** int(p))
        text = f"sqrt({self.text})" if (p, q) == (1, 2) else f"{self._as(_ATOM)}**({other.value})"
        binding = _ATOM if (p, q) == (1, 2) else _PRODUCT
        whole = self.whole and other.whole and p > 0
        return _made(value, text if self.text else None, binding, self.rounded, exact, whole)

    def __abs__(self) -> Scalar:
        return -self if self.value < 0 else self

    def through(self, function: str) -> Scalar:
        """The value of one of Arb's functions, such as cos."""
        if abs(self.value) > 500:
            raise Unclear(f"the argument of {function} is too large")
        with working_precision(BITS + 32):
            return _made(rational(getattr(arb(self.value), function)()), None, _ATOM, self.rounded, False, False)

    def integer(self) -> int:
        nearest = (self.value + fmpq(1, 2)).floor()
        if abs(self.value - nearest) > _ZERO:
            raise Unclear(f"{quoted(str(self))} is not a whole number")
        return int(nearest)

    def _is(self, value: int) -> bool:
        return self.value == value and self.exact and not self.rounded

    def _as(self, binding: int) -> str | None:
        return self.text and (self.text if self.binding >= binding else f"({self.text})")


def number_of(value: int) -> Scalar:
    return _made(fmpq(value), None, _ATOM, None, True, True)


@lru_cache(maxsize=4096)
def literal(text: str) -> Scalar:
    """The number that a decimal spells."""
    try:
        value = expressions.value(text)
    except InputError as error:
        raise Unclear(str(error)) from None
    whole = text.isdecimal()
    # 0.5 is exact, but the zeros of 0.5000 tell of a table's rounding.
    rounded = not whole and (not is_exact(text) or bool(re.search(r"\.[0-9]+0(?![0-9])", text)))
    return Scalar(value, text, _ATOM, text if rounded else None, True, whole)


def pi() -> Scalar:
    with working_precision(BITS + 32):
        return Scalar(rational(arb.pi()), None, exact=False)


def _combined(value: fmpq, left: str | None, operator: str, right: str | None, a: Scalar, b: Scalar) -> Scalar:
    rounded = min(filter(None, (a.rounded, b.rounded)), key=_coarseness, default=None)
    binding = _PRODUCT if operator in "*/" else _SUM
    if binding == _PRODUCT and a.rounded and not right:
        right = _fraction(b.value)  # A tap over a long norm keeps its own digits.
    text = left and right and left + operator + right
    return _made(value, text, binding, rounded, a.exact and b.exact, a.whole and b.whole)


def _fraction(value: fmpq) -> str:
    """To 60 digits, with no decimal that could pass for a rounded one."""
    return f"({significant(value, 200)})"


def _made(value: fmpq, text: str | None, binding: int, rounded: str | None, exact: bool, whole: bool) -> Scalar:
    if not exact or value.height_bits() > 4 * BITS:
        value, exact = significant(value) if abs(value) > _ZERO else fmpq(0), False
    if magnitude(value) > 1000:
        raise Unclear("a number is too large")
    if (exact and not rounded) or not (value or rounded):
        text, binding = str(value), _ATOM if value.q == 1 and value >= 0 else _PRODUCT
    if text and (len(text) > _MAX_TEXT or text.count("(") > parsing.MAX_NESTING // 3):
        text = str(value) if exact and not rounded else None
    return Scalar(value, text, binding, rounded, exact, whole)


def _coarseness(text: str) -> tuple[bool, int]:
    """Fewest digits first; but the shortest decimals count as exact, and come last."""
    digits = len(re.sub(r"[eE].*|\.", "", text).lstrip("0"))
    return digits < FEWEST_DIGITS, digits


_closed = lru_cache(maxsize=4096)(closed_form)


@dataclass(frozen=True, eq=False)
class SymbolicSum:
    """A Laurent polynomial in z: each power's coefficient."""

    terms: dict[int, Scalar]

    def __post_init__(self) -> None:
        if max(map(abs, self.terms)) > MAX_POWERS:
            raise Unclear(f"a power of z is beyond {MAX_POWERS}")

    @staticmethod
    def of(value: Any) -> SymbolicSum:
        if not isinstance(value, SymbolicSum | Scalar):
            raise Unclear("a polynomial meets something that is no number")
        return value if isinstance(value, SymbolicSum) else SymbolicSum({0: value})

    def __neg__(self) -> SymbolicSum:
        return SymbolicSum({power: -term for power, term in self.terms.items()})

    def __add__(self, other: SymbolicSum) -> SymbolicSum:
        terms = dict(self.terms)
        for power, term in other.terms.items():
            terms[power] = terms[power] + term if power in terms else term
        return SymbolicSum(terms)

    def __sub__(self, other: SymbolicSum) -> SymbolicSum:
        return self + -other

    def __mul__(self, other: SymbolicSum) -> SymbolicSum:
        terms: dict[int, Scalar] = {}
        for m, a in self.terms.items():
            for n, b in other.terms.items():
                terms[m + n] = terms[m + n] + a * b if m + n in terms else a * b
        return SymbolicSum(terms)

    def __truediv__(self, other: SymbolicSum) -> SymbolicSum:
        shift, divisor = other.monomial("it divides by a polynomial, and a filter with a denominator is not read")
        return SymbolicSum({power - shift: term / divisor for power, term in self.terms.items()})

    def __pow__(self, other: SymbolicSum) -> SymbolicSum:
        if other.terms.keys() != {0}:
            raise Unclear("z is in an exponent")
        exponent, result = other.terms[0].integer(), SymbolicSum({0: number_of(1)})
        if len(self.terms) == 1:
            return SymbolicSum({power * exponent: term ** number_of(exponent) for power, term in self.terms.items()})
        if abs(exponent) * len(self.terms) > 256:
            raise Unclear("the power of this polynomial is too high")
        for _ in range(abs(exponent)):
            result = result * self if exponent > 0 else result / self
        return result

    def at(self, other: SymbolicSum) -> SymbolicSum:
        """The polynomial of -z, 1/z, z^2 and the like."""
        step, factor = other.monomial("only a multiple of a power of z can be put for z")
        if not step:
            raise Unclear("only a multiple of a power of z can be put for z")
        return SymbolicSum({step * power: term * factor ** number_of(power) for power, term in self.terms.items()})

    def monomial(self, otherwise: str) -> tuple[int, Scalar]:
        if len(self.terms) != 1:
            raise Unclear(otherwise)
        return next(iter(self.terms.items()))


Z = SymbolicSum({1: number_of(1)})
