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
from designer.forks import cached_property
from designer.proofs.constraints.family import flat_directions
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
            """det M as a bilinear form in two thetas, as a polynomial in z^2."""
            of_thetas = (f * g.alternate()).aliased(2) / 2
            of_lowpass = f * (g.alternate() * power).aliased(2)
            return of_thetas - of_lowpass

        terms = {}
        for (i, f), (j, g) in combinations_with_replacement(enumerate(self.members), 2):
            term = product(f, g)
            if i != j:
                term += product(g, f)
            terms[i, j] = term.in_y().right_shift(self.moments)
        return terms

    def square_system(self, square_type: str) -> Quadratics:
        """det M / u^v = c S^2, one equation for each power of u."""
        degree = max(poly.degree() for poly in self._reduced_terms.values())
        return square_system(self._reduced_terms, self.size, degree, square_type)

    def inequality(self, name: str, y: fmpq) -> Form:
        """One of the non-negative functions at sin^2(w/2) = y, as a form in the unknowns."""
        functions = list(self.members)
        if name == "diagonal":
            functions = [self.diagonal(theta) for theta in self.members]
        return {(0, j): f.in_y()(y) for j, f in enumerate(functions)}


def theta_families(mask: Mask, moments: int, length: int) -> list[Thetas]:
    """The thetas of the banks no longer than this: the Taylor polynomial alone, then those of each higher degree."""
    degree = (length - mask.symbol.length) // 2
    taylor = Laurent.from_y(mask.theta_taylor(moments))
    if degree < taylor.end:
        return []
    members = (taylor, *flat_directions(moments, degree))
    return [_thetas(mask.symbol, moments, members[: size + 1]) for size in range(len(members))]


_thetas = lru_cache(maxsize=32)(Thetas)
