"""Systems of quadratic equations with rational coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import arb, arb_mat, fmpq, fmpq_mat

from designer.algebra.newton import refine
from designer.algebra.numbers import BITS, Number
from designer.algebra.turns import working_precision

Form = dict[tuple[int, int], Any]
"""The coefficient of x_i x_j for i <= j, where x_0 = 1."""


@dataclass(frozen=True)
class Quadratics:
    """Each equation is a form that must vanish; the unknowns are x_1 to x_size."""

    size: int
    equations: tuple[Form, ...]

    def evaluate(self, point: Sequence[Any]) -> tuple[list[arb], list[list[arb]]]:
        """The values and the Jacobian, in ball arithmetic at the current precision."""
        x = [arb(1), *map(arb, point)]
        values, jacobian = [], []
        for form in self.equations:
            gradient = [arb(0)] * len(x)
            for (i, j), coefficient in form.items():
                gradient[i] += x[j] * coefficient
                gradient[j] += x[i] * coefficient
            values.append(sum((slope * value for slope, value in zip(gradient, x, strict=True)), arb(0)) / 2)
            jacobian.append(gradient[1:])
        return values, jacobian

    def independent(self) -> "Quadratics":
        """The same solutions, without the equations that are combinations of the others."""
        return Quadratics(self.size, tuple(self.equations[j] for j in self.independent_numbers()))

    def independent_numbers(self) -> list[int]:
        terms = sorted({term for form in self.equations for term in form})
        entries = [form.get(term, 0) for term in terms for form in self.equations]
        echelon, rank = fmpq_mat(len(terms), len(self.equations), entries).rref()
        return [next(j for j in range(echelon.ncols()) if echelon[i, j] != 0) for i in range(rank)]

    def refined(
        self, start: Sequence[Number], bits: int = BITS - 100, steps: int = 40, damped: bool = True
    ) -> list[fmpq] | None:
        """A nearby solution, by Newton's method."""
        if self.size == 0:
            return None if any(value != 0 for form in self.equations for value in form.values()) else []
        return refine(self.evaluate, start, bits, steps, damped)

    def encloses(self, point: Sequence[fmpq], radius: fmpq, bits: int = BITS) -> bool:
        """Whether a real solution is proved to lie within the radius of the point, in each unknown (Krawczyk's test).

        With Y near a right inverse of the Jacobian, y -> y - F(point + Y y) contracts a small box into itself.
        """
        if not self.equations or len(self.equations) > self.size:
            return not self.equations
        with working_precision(bits):
            values, rows = self.evaluate(point)
            jacobian = arb_mat(rows).mid()
            try:
                inverse = (jacobian * jacobian.transpose()).solve(jacobian, algorithm="approx").transpose().mid()
            except ZeroDivisionError:
                return False
            reach = (2 * max(abs(value).upper() for value in values) * _norm(inverse)).upper()
            slope = arb_mat(self.evaluate([arb(x) + arb(0, reach) for x in point])[1]) * inverse
            for i in range(slope.nrows()):
                slope[i, i] -= 1
            return bool(_norm(slope) < 0.5 and reach < radius)


def _norm(matrix: arb_mat) -> arb:
    sums = [sum(map(abs, row), arb(0)) for row in matrix.tolist()]
    return max(total.upper() for total in sums) if all(total.is_finite() for total in sums) else arb("inf")
