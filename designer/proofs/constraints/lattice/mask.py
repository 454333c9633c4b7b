"""A given low-pass filter in several variables, or all those within a radius of it."""

from dataclasses import dataclass, field
from functools import lru_cache
from itertools import count
from math import factorial, prod

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from designer.algebra.deadline import checkpoint
from designer.algebra.lattice import Lattice, Matrix, Point, box_points, exponents, symmetries
from designer.algebra.multivariate import Multivariate, monomial
from designer.banks.filter import Filter, has_radicals, multivariate
from designer.banks.masks.lattice import factors_of, named_lattice_mask
from designer.banks.masks.line import is_plane_mask_name
from designer.errors import InputError
from designer.forks import cached_property
from designer.proofs.constraints.mask import ENCLOSURE, given_mask, require_unit_sum


@dataclass(frozen=True)
class LatticeMask:
    """Every filter with the symbol's box whose taps are within the radius of the symbol's, its zeros included.

    Each property is the most that one of them may have, so what a mask lacks, they all lack.
    """

    symbol: Multivariate
    lattice: Lattice
    radius: fmpq
    source: str | Filter | None = field(default=None, compare=False)

    @property
    def is_exact(self) -> bool:
        return bool(self.radius == 0)

    def is_invariant(self, group: str | None) -> bool:
        """With no group, whether it is symmetric."""
        return self.symbol.is_invariant(symmetries(group, self.symbol.dimension), 2 * self.radius)

    @cached_property
    def blur(self) -> Multivariate:
        """How far each tap may be off."""
        a = self.symbol
        return Multivariate(dict.fromkeys(box_points(a.start, a.shape), self.radius), a.dimension)

    @cached_property
    def power(self) -> Multivariate:
        """|a|^2."""
        return self.symbol * self.symbol.adjoint()

    @cached_property
    def power_blur(self) -> Multivariate:
        """How far each tap of |a|^2 may be off."""
        size = abs(self.symbol)
        widened = size + self.blur
        return widened * widened.adjoint() - size * size.adjoint()

    @cached_property
    def sum_rules(self) -> int:
        """Up to that order, every phase may have the moments of the first."""
        first, *phases = self.symbol.cosets(self.lattice)
        first_blur, *blurs = self.blur.cosets(self.lattice)
        orders = []
        for phase, blur in zip(phases, blurs, strict=True):
            orders.append(self._order(first - phase, first_blur + blur, self.symbol.ends))
        return min(orders)

    @cached_property
    def flatness(self) -> int:
        """The f in 1 - |a|^2 = O(w^2f): the moments of every UEP bank on this filter."""
        return self._order(1 - self.power, self.power_blur, self.lattice.origin) // 2

    @cached_property
    def defect(self) -> Multivariate:
        """The QMF defect g, as a polynomial in z^M."""
        return 1 - self.power.aliased(self.lattice)

    @cached_property
    def defect_blur(self) -> Multivariate:
        return self.power_blur.aliased(self.lattice)

    @property
    def may_be_qmf(self) -> bool:
        """Whether the defect may be 0."""
        return all(abs(tap) <= self.defect_blur[lag] for lag, tap in self.defect.items())

    def _order(self, f: Multivariate, blur: Multivariate, ends: Point) -> int:
        """The first degree in which a moment is certainly not zero. Past the last one tried, f could only be zero."""
        most = 2 * (sum(self.symbol.shape) - f.dimension) + 1
        for exponent in exponents(f.dimension, range(most)):
            checkpoint()
            if abs(f.moment(exponent, ends)) > moment_blur(blur, exponent, ends):
                return sum(exponent)
        return most


def moment_blur(blur: Multivariate, exponent: Point, ends: Point) -> fmpq:
    return sum((error * abs(monomial(n, exponent, ends)) for n, error in blur.items()), fmpq(0))


def leading_form(g: Multivariate) -> fmpq_mpoly:
    """The terms of least degree in the Taylor series at w = 0 of an even polynomial that is not zero."""
    ring = fmpq_mpoly_ctx.get(("w", g.dimension))
    for degree in count(0, 2):
        checkpoint()
        terms = {e: g.moment(e) / prod(map(factorial, e)) for e in exponents(g.dimension, [degree])}
        if any(terms.values()):
            break
    return ring.from_dict(terms) * fmpq(-1, 4) ** (degree // 2)


@lru_cache(maxsize=16)
def given_lattice_mask(given: str | Filter, matrix: Matrix, radius: fmpq) -> LatticeMask:
    """The mask of a spec's low-pass filter. A name stands for one filter, so the radius is that of taps only."""
    lattice = Lattice(matrix)
    if isinstance(given, str):
        return LatticeMask(named_lattice_mask(given, matrix), lattice, _radius_of_name(given, matrix), given)
    if given.dimension != len(matrix):
        raise InputError(f"the low-pass filter has {given.dimension} variable(s), not {len(matrix)}")
    a = multivariate(given)
    if has_radicals(given):
        radius += ENCLOSURE
    require_unit_sum(a(1), radius * prod(given.shape))
    return LatticeMask(a, lattice, radius, given)


def _radius_of_name(name: str, matrix: Matrix) -> fmpq:
    """A tensor product of irrational filters is off by a few times as much as its factors."""
    if is_plane_mask_name(name):
        return fmpq(0)
    factors = [given_mask(name, factor, fmpq(0)) for factor in factors_of(name, matrix)]
    if all(factor.is_exact for factor in factors):
        return fmpq(0)
    return 8 * ENCLOSURE
