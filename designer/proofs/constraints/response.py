"""Demands on a low-pass filter's response, as exact inequalities.

An edge and a level are irrational, so each is enclosed. A proof that no filter meets a demand takes the side of the
enclosure that weakens the demand, and a proof that one filter does meet it takes the side that strengthens it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import arb, fmpq, fmpq_poly

from designer.algebra import expressions
from designer.algebra.laurent import Laurent
from designer.algebra.linear import Vector, solve_polynomial
from designer.algebra.numbers import rational, rounded
from designer.algebra.positivity import negative_point
from designer.algebra.turns import working_precision
from designer.banks.demands import Demands, Limit
from designer.proofs.constraints.family import Family

AffineSpace = tuple[Vector, list[Vector]]
"""The q that are one point plus any combination of some directions."""

_EDGE_BITS = 56
_LEVEL_BITS = 192


class Enclosure(NamedTuple):
    low: fmpq
    high: fmpq


def _enclosure(ball: arb, bits: int) -> Enclosure:
    """Short fractions on both sides of a number that is known to lie in [0, 1]."""
    step = fmpq(1, 2**bits)
    low = rounded(rational(ball.lower()), bits) - step
    high = rounded(rational(ball.upper()), bits) + step
    return Enclosure(max(low, fmpq(0)), min(high, fmpq(1)))


@dataclass(frozen=True)
class Passage:
    """One stop band or pass band. A frequency w in [0, pi] is given by c = cos(w/2), which falls from 1 to 0."""

    name: str
    number: int
    limit: Limit

    @property
    def is_stopband(self) -> bool:
        return self.name == "stopband"

    @property
    def edge(self) -> fmpq:
        """As a fraction of the Nyquist frequency."""
        return expressions.value(repr(self.limit.edge))

    @property
    def level(self) -> Enclosure:
        """10^(-D/20), the bound on |a|."""
        with working_precision(2 * _LEVEL_BITS):
            exponent = -expressions.value(repr(self.limit.decibels)) / 20
            return _enclosure(arb(10) ** arb(exponent), _LEVEL_BITS)

    @property
    def weak_level(self) -> fmpq:
        """A level that every filter which meets the demand keeps to."""
        return self.level.high if self.is_stopband else self.level.low

    @property
    def strong_level(self) -> fmpq:
        """A level that is sure to meet the demand."""
        return self.level.low if self.is_stopband else self.level.high

    @property
    def inside(self) -> Enclosure:
        """The least and the greatest c that are sure to lie in the band."""
        if self.is_stopband:
            return Enclosure(fmpq(0), self._edge_cosine.low)
        return Enclosure(self._edge_cosine.high, fmpq(1))

    @property
    def cover(self) -> Enclosure:
        """An interval of c that is sure to hold all of the band."""
        if self.is_stopband:
            return Enclosure(fmpq(0), self._edge_cosine.high)
        return Enclosure(self._edge_cosine.low, fmpq(1))

    @property
    def _edge_cosine(self) -> Enclosure:
        with working_precision(4 * _EDGE_BITS):
            return _enclosure(arb(self.edge / 2).cos_pi(), _EDGE_BITS)

    def slack(self, power: fmpq_poly, level: fmpq) -> fmpq_poly:
        """By how much |a|^2 keeps to this level. Both are polynomials in y = 1 - c^2."""
        if self.is_stopband:
            return level**2 - power
        return power - level**2

    def level_moved_in(self, level: fmpq, blur: fmpq) -> fmpq:
        """The level that is harder to keep to by so much."""
        if self.is_stopband:
            return max(level - blur, fmpq(0))
        return max(level + blur, fmpq(0))

    def is_met_by(self, power: fmpq_poly, blur: fmpq) -> bool:
        """Whether every filter whose |a| is within `blur` of this one's meets the demand, at every frequency."""
        level = self.level_moved_in(self.strong_level, blur)
        return failing_point(self.slack(power, level), self.cover) is None


def passages_of(demands: Demands) -> list[Passage]:
    """Each is numbered among those of its own kind, from 0."""
    stopbands = [Passage("stopband", i, limit) for i, limit in enumerate(demands.stopband)]
    passbands = [Passage("passband", i, limit) for i, limit in enumerate(demands.passband)]
    return stopbands + passbands


def failing_point(slack: fmpq_poly, cosines: Enclosure) -> fmpq | None:
    """A y = 1 - c^2 with c in the interval at which a polynomial is negative. None is a proof that there is none."""
    first = 1 - cosines.high**2
    width = cosines.high**2 - cosines.low**2
    share = negative_point(slack(fmpq_poly([first, width])))
    if share is None:
        return None
    return first + width * share


def power_in_y(a: Laurent) -> fmpq_poly:
    """|a|^2 as a polynomial in y = sin^2(w/2)."""
    return (a * a.adjoint()).in_y()


def interpolation_error(a: Laurent, dilation: int) -> fmpq | None:
    """By how much the centre tap misses 1/d, or every d-th from it 0. None if the filter has no centre tap."""
    if a.length % 2 == 0:
        return None
    centred = a.shift(-(a.start + a.end) // 2)
    return (centred.aliased(dilation) - 1).peak() / dilation


def subspace_of(family: Family, interpolating: bool, is_qmf: bool, zero_taps: Sequence[int] = ()) -> AffineSpace | None:
    """The q whose members are interpolating, are QMFs and have these taps zero, as far as each is asked. None if none.

    Being a QMF is linear only in |a|^2, so in a symmetric family it is left out.
    """
    if family.is_empty or (interpolating and family.length % 2 == 0):
        return None
    # Both conditions say that the member's aliases add up to 1, once it is centred.
    adds_up = interpolating if family.symmetric else is_qmf
    centre = family.length // 2 if family.symmetric else 0
    if not adds_up and not zero_taps:
        axes = [[fmpq(i == j) for i in range(family.size)] for j in range(family.size)]
        return [fmpq(0)] * family.size, axes

    def conditions(member: Laurent) -> list[Laurent]:
        aliases = member.shift(-centre).aliased(family.dilation)
        return [aliases * adds_up, Laurent(member[n] for n in zero_taps)]

    (aliases, taps), *columns = map(conditions, family.members)
    return solve_polynomial(columns, [int(adds_up) - aliases, -taps])
