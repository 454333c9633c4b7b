"""Polynomials whose taps are known only to within some noise, and how that noise spreads through arithmetic."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic

from flint import fmpq

from designer.algebra.symbols import Dilation, P
from designer.forks import cached_property


@dataclass(frozen=True)
class Blurred(Generic[P]):
    """A polynomial, with a bound on how far each tap is from that of the true one."""

    symbol: P
    noise: fmpq

    @cached_property
    def size(self) -> fmpq:
        """The sum of the taps' sizes."""
        return sum(map(abs, self.symbol), fmpq(0))

    def __mul__(self, other: Blurred[P]) -> Blurred[P]:
        noise = self.noise * other.size + other.noise * self.size
        return Blurred(self.symbol * other.symbol, noise)

    def __sub__(self, other: Blurred[P]) -> Blurred[P]:
        return Blurred(self.symbol - other.symbol, self.noise + other.noise)

    def adjoint(self) -> Blurred[P]:
        return Blurred(self.symbol.adjoint(), self.noise)

    def upsample(self, dilation: Dilation) -> Blurred[P]:
        return Blurred(self.symbol.upsample(dilation), self.noise)


@dataclass(frozen=True)
class BlurredFilter(Generic[P]):
    """A filter as a quotient of two such polynomials. The denominator of a finite filter is exactly 1.

    `magnification` is how much more the noise matters near a pole than elsewhere; it is 1 for a finite filter.
    """

    numerator: Blurred[P]
    denominator: Blurred[P]
    magnification: fmpq

    @property
    def noise(self) -> fmpq:
        return max(self.numerator.noise, self.denominator.noise)
