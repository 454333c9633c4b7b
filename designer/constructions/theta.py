"""The function theta of the oblique extension principles."""

from itertools import pairwise

from flint import fmpq

from designer.algebra.congruences import remainders
from designer.algebra.laurent import ONE, Laurent, Z
from designer.algebra.linear import combination, solve_polynomial
from designer.algebra.numbers import rounded


def shortest_theta(a: Laurent, b: Laurent, order: int, dilation: int = 2, divisor: Laurent = ONE) -> Laurent:
    """The shortest centred theta with theta(1) = 1 and theta - theta(z^d) a(1/z) b(z) = 0 modulo (1 - z)^order.

    That is Lemma 2.3 of Daubechies and Han (2004). A divisor joins the modulus and must divide the aliasing terms too,
    as in their Theorem 3.2. Theta is symmetric if the data allow it. Raises ArithmeticError if there is none.
    """
    parts = b.cosets(dilation)
    # The differences of b's phases span the same as b at the other roots of unity, and they are rational.
    aliasing = [a.adjoint() * (left - right) for left, right in pairwise(parts)]
    centre = rounded((_mean(a) - _mean(b)) / (dilation - 1), 100)
    symmetric = all(f.symmetry() for f in (a, b, divisor)) and (2 * centre).q == 1
    # The second width is enough by the proof of Theorem 3.2; the first is much cheaper, and often is.
    for width in (order + divisor.length, order + 2 * divisor.length + 2):
        basis = _centred_basis(centre, width, symmetric)
        dilated = [f.upsample(dilation) for f in basis]
        gaps = [f - g * a.adjoint() * b for f, g in zip(basis, dilated, strict=True)]
        conditions = [[Laurent([f(1)]) for f in basis], remainders(gaps, (1 - Z) ** order * divisor)]
        conditions += [remainders([g * term for g in dilated], divisor) for term in aliasing]
        if solution := solve_polynomial(list(zip(*conditions, strict=True)), [ONE] + [Laurent()] * dilation):
            return combination(solution[0], basis)
    raise ArithmeticError("no theta meets the conditions")


def oep_defect(a: Laurent, b: Laurent, theta: Laurent) -> Laurent:
    """A = theta - theta(2w) (conj(a) b + the same at w + pi) of Daubechies, Han, Ron and Shen (2003)."""
    product = a.adjoint() * b
    return theta - theta.upsample(2) * (product + product.alternate())


def _mean(f: Laurent) -> fmpq:
    return sum(n * tap for n, tap in f.items())


def _centred_basis(centre: fmpq, width: int, symmetric: bool) -> list[Laurent]:
    """Monomials, or symmetric pairs of them, from the centre outwards: the solver prefers the first."""
    middle = int(centre.floor())
    powers = sorted(range(middle - width, middle + width + 1), key=lambda n: abs(n - centre))[:width]
    if symmetric:
        return [Laurent([1], n) + Laurent([1], int(2 * centre) - n) for n in powers if n <= centre]
    return [Laurent([1], n) for n in powers]
