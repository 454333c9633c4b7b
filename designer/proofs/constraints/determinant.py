"""Two symmetric generators under OEP at dilation 2: the determinant of the identity, as a quadratic in theta.

The identity says M = B B*, where B holds the two filters at z and at -z. So det M = |det B|^2, and det B is symmetric
or antisymmetric (docs/proofs.md has the argument).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement

from flint import fmpq, fmpq_poly

from designer.algebra.laurent import Laurent
from designer.algebra.linear import combination
from designer.algebra.quadratics import Form, Quadratics
from designer.banks.spec import Spec
from designer.forks import cached_property
from designer.proofs.constraints.family import flat_directions, needs_square
from designer.proofs.constraints.mask import Mask
from designer.proofs.constraints.square import square_system

NONNEGATIVE = ("theta", "diagonal")
"""What is non-negative on the circle in every tight bank: theta, and M's diagonal, which is the sum of the |b_l|^2."""


@dataclass(frozen=True)
class Thetas:
    """Every theta up to one degree that allows the moments: members[0] plus the other members times unknowns q."""

    lowpass: Laurent
    moments: int
    members: tuple[Laurent, ...]

    @property
    def size(self) -> int:
        return len(self.members) - 1

    def member(self, q: Sequence[fmpq]) -> Laurent:
        return combination([fmpq(1), *q], self.members)

    def diagonal(self, theta: Laurent) -> Laurent:
        return theta - theta.upsample(2) * self.lowpass * self.lowpass.adjoint()

    @cached_property
    def _reduced_terms(self) -> dict[tuple[int, int], fmpq_poly]:
        """det M / u^v: the coefficient of q_i q_j, with q_0 = 1."""
        power = self.lowpass * self.lowpass.adjoint()

        def product(f: Laurent, g: Laurent) -> Laurent:
            return (f * g.alternate()).aliased(2) / 2 - f * (g.alternate() * power).aliased(2)

        terms = {}
        for (i, f), (j, g) in combinations_with_replacement(enumerate(self.members), 2):
            both = product(f, f) if i == j else product(f, g) + product(g, f)
            terms[i, j] = both.in_y().right_shift(self.moments)
        return terms

    def square_system(self, kind: str) -> Quadratics:
        top = max(poly.degree() for poly in self._reduced_terms.values())
        return square_system(self._reduced_terms, self.size, top, kind)

    def inequality(self, name: str, y: fmpq) -> Form:
        """One of the non-negative functions at sin^2(w/2) = y, as a form in the unknowns."""
        functions = self.members if name == "theta" else map(self.diagonal, self.members)
        return {(0, j): f.in_y()(y) for j, f in enumerate(functions)}


def has_square_determinant(spec: Spec) -> bool:
    is_tight = spec.lowpass is not None and spec.dual_lowpass is None
    return is_tight and spec.principle == "oep" and spec.dilation == 2 and needs_square(spec)


def theta_families(mask: Mask, moments: int, length: int) -> list[Thetas]:
    """The thetas of the banks no longer than this: the Taylor polynomial alone, then those of each higher degree."""
    top, taylor = (length - mask.symbol.length) // 2, Laurent.from_y(mask.theta_taylor(moments))
    if top < taylor.end:
        return []
    directions = flat_directions(moments, top)
    return [_thetas(mask.symbol, moments, (taylor, *directions[:size])) for size in range(len(directions) + 1)]


_thetas = lru_cache(maxsize=32)(Thetas)
