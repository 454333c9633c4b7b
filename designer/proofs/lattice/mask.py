"""A given low-pass filter in several variables, or all those within a radius of it."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from math import factorial, prod

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from designer.algebra import expressions
from designer.algebra.deadline import checkpoint
from designer.algebra.lattice import Lattice, Matrix, Point, box_points, exponents, symmetries
from designer.algebra.multivariate import Multivariate, monomial
from designer.algebra.numbers import decimal
from designer.banks.filter import Filter, multivariate, tap_texts
from designer.banks.lattice_masks import factors_of, named_lattice_mask
from designer.banks.masks import is_plane_mask_name
from designer.banks.spec import Spec
from designer.errors import InputError
from designer.forks import cached_property
from designer.proofs.constraints.mask import ENCLOSURE, mask_of, radius_of


@dataclass(frozen=True)
class LatticeMask:
    """Every filter with the symbol's box whose taps are within the radius of the symbol's, its zeros included.

    Each property is the most that one of them may have, so what a mask lacks, they all lack.
    """

    symbol: Multivariate
    lattice: Lattice
    radius: fmpq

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
        size = abs(self.symbol)
        return (size + self.blur) * (size + self.blur).adjoint() - size * size.adjoint()

    @cached_property
    def sum_rules(self) -> int:
        (first, *phases), (first_blur, *blurs) = (f.cosets(self.lattice) for f in (self.symbol, self.blur))
        pairs = zip(phases, blurs, strict=True)
        return min(self._order(first - phase, first_blur + blur, self.symbol.ends) for phase, blur in pairs)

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


def lattice_lowpass_of(spec: Spec) -> LatticeMask:
    """The given low-pass filter, or that of the given synthesis bank."""
    given = spec.synthesis.lowpass if spec.synthesis else spec.lowpass
    assert given is not None and spec.matrix is not None
    return _mask(given, spec.matrix, radius_of(spec))


@lru_cache(maxsize=16)
def _mask(given: str | Filter, matrix: Matrix, radius: fmpq) -> LatticeMask:
    """A name stands for one filter, so the radius is that of taps only."""
    if isinstance(given, str):
        factors = [] if is_plane_mask_name(given) else factors_of(given, matrix)
        is_exact = all(mask_of(given, factor, fmpq(0)).is_exact for factor in factors)
        return LatticeMask(named_lattice_mask(given, matrix), Lattice(matrix), fmpq(0) if is_exact else 8 * ENCLOSURE)
    if given.dimension != len(matrix):
        raise InputError(f"the low-pass filter has {given.dimension} variable(s), not {len(matrix)}")
    a, taps = multivariate(given), tap_texts(given).values()
    if any(map(expressions.has_radical, taps)):
        radius += ENCLOSURE
    if abs(a(1) - 1) > radius * len(taps):
        raise InputError(f"the low-pass taps do not sum to 1: they miss it by {decimal(a(1) - 1, 2)}")
    return LatticeMask(a, Lattice(matrix), radius)
