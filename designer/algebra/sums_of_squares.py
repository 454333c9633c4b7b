"""Proofs that quadratic equations have no real solution, from a combination of them that is a sum of squares.

With x_0 the equations are forms f_k in x, and x = W z. If sum h_k f_k = margin |z|^2D + (non-negative terms) + r, and
r is smaller than the margin on the unit sphere, then no real z but 0 makes every f_k vanish.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement
from math import factorial, prod

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx

from designer.algebra.deadline import checkpoint
from designer.algebra.quadratics import Form, Quadratics

Monomial = tuple[int, ...]
"""The numbers of its variables, in order."""


@lru_cache(maxsize=8)
def monomials(count: int, degree: int) -> list[Monomial]:
    """Those of one degree, in the order in which a form's coefficients are listed."""
    return list(combinations_with_replacement(range(count), degree)) if degree >= 0 else []


def multinomial(powers: Sequence[int]) -> int:
    return factorial(sum(powers)) // prod(map(factorial, powers))


@dataclass(frozen=True)
class SumOfSquares:
    """Forms in z are lists of coefficients.

    change       W
    mixing       each row combines the equations into one f_k
    multipliers  the h_k, of degree 2D - 2
    squares      forms of degree D whose squares are added; then, for each inequality, forms of degree D - 1 whose
                 squares it multiplies
    """

    degree: int
    change: fmpq_mat
    mixing: fmpq_mat
    multipliers: Sequence[Sequence[fmpq]]
    squares: Sequence[Sequence[Sequence[fmpq]]]
    margin: fmpq

    def refutes(self, system: Quadratics, inequalities: Sequence[Form]) -> bool:
        """Whether no real solution makes all of the inequalities' forms non-negative."""
        count = system.size + 1
        if not self._fits(count, len(system.equations), len(inequalities)):
            return False
        ring = fmpq_mpoly_ctx.get(("z", count), "lex")
        x = [_polynomial(ring, row, 1) for row in self.change.tolist()]

        def in_z(form: Form) -> fmpq_mpoly:
            return sum((x[i] * x[j] * value for (i, j), value in form.items()), ring.constant(0))

        equations = [in_z(form) for form in system.equations]
        rest = -self.margin * sum(z * z for z in ring.gens()) ** self.degree
        for row, multiplier in zip(self.mixing.tolist(), self.multipliers, strict=True):
            checkpoint()
            mixed = sum((f * weight for f, weight in zip(equations, row, strict=True)), ring.constant(0))
            rest += mixed * _polynomial(ring, multiplier, 2 * self.degree - 2)
        for number, roots in enumerate(self.squares):
            checkpoint()
            total = sum((_polynomial(ring, root, self.degree - bool(number)) ** 2 for root in roots), ring.constant(0))
            rest -= total * in_z(inequalities[number - 1]) if number else total
        # On the unit sphere a form is at most its Bombieri norm, by the Cauchy-Schwarz inequality.
        norm = sum((value * value / multinomial(list(map(int, powers))) for powers, value in rest.terms()), fmpq(0))
        return bool(self.margin > 0 and norm < self.margin**2)

    def _fits(self, count: int, equations: int, inequalities: int) -> bool:
        def have(forms: Sequence[Sequence[fmpq]], degree: int) -> bool:
            return all(len(form) == len(monomials(count, degree)) for form in forms)

        return (
            self.change.nrows() == self.change.ncols() == self.change.rank() == count
            and (self.mixing.nrows(), self.mixing.ncols()) == (len(self.multipliers), equations)
            and have(self.multipliers, 2 * self.degree - 2)
            and len(self.squares) == 1 + inequalities
            and all(have(roots, self.degree - bool(number)) for number, roots in enumerate(self.squares))
        )


def powers_of(monomial: Monomial, count: int) -> tuple[int, ...]:
    times = Counter(monomial)
    return tuple(times[i] for i in range(count))


def _polynomial(ring: fmpq_mpoly_ctx, coefficients: Sequence[fmpq], degree: int) -> fmpq_mpoly:
    terms = zip(monomials(ring.nvars(), degree), coefficients, strict=True)
    return ring.from_dict({powers_of(monomial, ring.nvars()): value for monomial, value in terms if value != 0})
