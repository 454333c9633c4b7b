"""Two filters of V taps that give a symmetric bank with two generators, V moments and length 4V - 2.

docs/two-generators.md derives this. The filters p and q are in x = z^2, and satisfy

    |p|^2 + |q|^2 = 1,    p(x) - x^t q(x) = O((x - 1)^V).

At the shift t = 1/2 they are the phases of a Daubechies filter, and at t = 1/4 they give the bank. The unknowns are
two real filters f and g with |f|^2 + |g|^2 = 1. In the real form they are p and q. In the complex form, which needs
an odd V, p is (f + ig) / sqrt(2) and q is p reversed.
"""

from dataclasses import dataclass
from math import prod

from flint import fmpq, fmpq_mat

from designer.algebra.laurent import Laurent
from designer.algebra.linear import Vector, kernel_of
from designer.algebra.quadratics import Form, Quadratics

QUARTER = fmpq(1, 4)


@dataclass(frozen=True)
class QuarterShift:
    """A point is the taps of f and then those of g."""

    moments: int
    is_complex: bool

    @property
    def length(self) -> int:
        return 4 * self.moments - 2

    @property
    def bits(self) -> int:
        """A precision that outweighs the equations' condition number."""
        return 128 + 5 * self.moments

    def span(self, shift: fmpq) -> fmpq_mat:
        """Its V columns span the points whose p and q differ by this shift."""
        size = self.moments
        if not self.is_complex:
            # p weighs every polynomial of degree below V as q does at its shifted nodes: Lagrange's formula.
            weights = [_lagrange_weights(node + shift, size) for node in range(size)]
            identity = [[int(i == j) for j in range(size)] for i in range(size)]
            return fmpq_mat([*map(list, zip(*weights, strict=True)), *identity])
        # The odd moments of p vanish about the middle of the two sets of nodes. And p(1) is real.
        middle = (size - 1 + shift) / 2
        odd = [[(node - middle) ** power for node in range(size)] for power in range(1, size, 2)]
        zeros = [0] * size
        rows = [row + zeros for row in odd] + [zeros + row for row in [*odd, [1] * size]]
        return fmpq_mat(kernel_of(fmpq_mat(rows))).transpose()

    def system(self) -> Quadratics:
        """The equations at the quarter shift: V linear ones, and one for each lag of |f|^2 + |g|^2."""
        size = self.moments
        equations: list[Form] = []
        for row in kernel_of(self.span(QUARTER).transpose()):
            equations.append({(0, i): entry for i, entry in enumerate(row, 1) if entry != 0})
        for lag in range(size):
            firsts = [offset + n for offset in (1, size + 1) for n in range(size - lag)]
            equations.append({(i, i + lag): fmpq(1) for i in firsts})
        equations[size][0, 0] = fmpq(-1)
        return Quadratics(2 * size, tuple(equations))

    def filters(self, point: Vector) -> list[Laurent]:
        """The low-pass filter and the two high-pass filters, from z^0."""
        f = Laurent(point[: self.moments])
        g = Laurent(point[self.moments :])
        last = 2 * self.moments - 2
        if self.is_complex:
            cross = (f * f + g * g) / 2
            real_square = (f * f - g * g) / 2
            imaginary_square = f * g
            highpass = [_interleaved(h, -_reversed(h, last)) for h in (real_square, imaginary_square)]
        else:
            cross = f * _reversed(g, self.moments - 1)
            h = _interleaved(f * f, -g * g)
            highpass = [(h + _reversed(h, 2 * last + 1) * sign) / 2 for sign in (1, -1)]
        return [_interleaved(cross, _reversed(cross, last)), *highpass]


def _lagrange_weights(point: fmpq, count: int) -> Vector:
    """The values at a point of the Lagrange polynomials of the nodes 0 to count - 1. The point is no node."""
    first = prod(((point - node) / -node for node in range(1, count)), start=fmpq(1))
    weights = [first]
    for node in range(1, count):
        weights.append(weights[-1] * (point - node + 1) / (point - node) * (node - count) / node)
    return weights


def _reversed(f: Laurent, last: int) -> Laurent:
    return f.adjoint().shift(last)


def _interleaved(even: Laurent, odd: Laurent) -> Laurent:
    return Laurent.from_phases([even, odd])
