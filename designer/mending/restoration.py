"""Rounded masks. Searches and constructions divide by zeros of high order, so those must first hold exactly."""

from collections.abc import Callable
from typing import Literal

from flint import fmpq

from designer.algebra.completion import qmf_defect
from designer.algebra.congruences import nearest_quotient
from designer.algebra.factorisation import symmetric_factor
from designer.algebra.laurent import ONE, Laurent, Y, box
from designer.algebra.linear import coefficient_matrix
from designer.algebra.newton import refine
from designer.algebra.numbers import BITS, NOISE, sqrt
from designer.banks.measures import sum_rules, tolerance_for, zero_order

Need = Literal["sum rules", "flatness", "square"]
"""What a method relies on: the sum rules; the zeros of the QMF defect too; or that the defect is a square as well."""

LEEWAY = 10
"""A tap may move by this many times the tolerance."""
_NEAR_MISS = fmpq(1, 10**5)


def restored(
    mask: Laurent, dilation: int, need: Need, tolerance: fmpq | None = None, rules: int = 0, flatness: int = 0
) -> Laurent:
    """The mask of sum 1 nearby that has exactly the symmetry and the zeros which this one has up to rounding.

    Rounding hides zeros of high order, so it can be given at least so many sum rules and so much flatness.
    """
    tolerance = tolerance or tolerance_for(rounding_of(mask, dilation, NOISE * (need == "square")))
    symmetric = mask.symmetry(tolerance) == 1
    spline = box(dilation) ** max(sum_rules(mask, dilation, tolerance), rules)
    rest = _normalised(nearest_quotient(mask, spline), symmetric)
    if need != "sum rules":
        rest = _normalised(_flattened(spline, rest, dilation, tolerance, flatness, need == "square"), symmetric)
    return spline * rest


def rounding_of(a: Laurent, dilation: int, printed: fmpq) -> fmpq:
    """By how much the filter misses the properties that it nearly has. Rounding shows in the lowest orders.

    `printed` is the error that the taps' digits allow, or 0 if they are no decimals. It is not enough alone, since a
    rescaled table has many digits and an exact filter may have few.
    """

    def first(miss: Callable[[int], fmpq]) -> fmpq:
        return next(filter(None, map(miss, range(8))), fmpq(0))

    def moment(f: Laurent, order: int, weight: Callable[[int], int]) -> fmpq:
        terms = [(tap * (2 * n - f.start - f.end) ** order, weight(n)) for n, tap in f.items()]
        return abs(sum(term * sign for term, sign in terms)) / (sum(abs(term) for term, _ in terms) or 1)

    gap, defect, near = 1 - a * a.adjoint(), qmf_defect(a, dilation), max(_NEAR_MISS, 20 * printed)
    misses = [
        (a - a.mirrored()).peak(),
        defect.peak(),
        first(lambda k: moment(a, k, lambda n: (n % dilation == 0) - (n % dilation == 1))),
        first(lambda k: moment(gap, k, lambda n: 1)) if gap else fmpq(0),
    ]
    if printed and a.symmetry(near) and (root := symmetric_factor(defect, tolerance=10 * near)):
        misses.append((root * root.adjoint() - defect).cleaned().peak())
    error = max([abs(a(1) - 1), *(miss for miss in misses if miss < near)])
    return max(error, printed) if error else error


def _normalised(rest: Laurent, symmetric: bool) -> Laurent:
    if symmetric:
        rest += rest.mirrored()
    return rest / rest(1)


def _flattened(spline: Laurent, rest: Laurent, dilation: int, tolerance: fmpq, least: int, square: bool) -> Laurent:
    """Newton's method on QMF defect = (its zeros at 0 and pi) t, or t^2. The rest as it was, if that finds nothing."""
    defect = qmf_defect(spline * rest, dilation)
    zeros, t, power = ONE, Laurent(), 1
    if defect.peak() > tolerance:
        at_zero, at_pi = (zero_order(defect, tolerance, fmpq(turn, 2)) // 2 for turn in (0, 1))
        zeros = (4 * Y) ** max(at_zero, least) * (4 - 4 * Y) ** at_pi
        t = nearest_quotient(defect, zeros)
        if square and (root := symmetric_factor(t, tolerance=sqrt(tolerance))):
            t, power = root, 2
    if (defect - zeros * t**power).peak() < NOISE / 2**100:
        return rest

    def system(x: list[fmpq]) -> tuple[list[fmpq], list[list[fmpq]]]:
        a, q = spline * Laurent(x[: rest.length], rest.start), Laurent(x[rest.length :], t.start)
        products = [(spline.shift(n) * a.adjoint()).aliased(dilation) for n, _ in rest.items()]
        columns = [[-(f + f.adjoint()), ONE] for f in products]
        columns += [[-power * zeros * (q ** (power - 1)).shift(n), Laurent()] for n, _ in t.items()]
        value = [1 - (a * a.adjoint()).aliased(dilation) - zeros * q**power, Laurent([a(1) - 1])]
        rows = coefficient_matrix([value, *columns]).tolist()
        return [row[0] for row in rows], [row[1:] for row in rows]

    solution = refine(system, [*rest, *t], BITS - 50)
    moved = Laurent(solution[: rest.length], rest.start) if solution else None
    # A long way off lies another mask, not the one that was rounded.
    if moved and (spline * (moved - rest)).peak() <= LEEWAY * tolerance:
        return moved
    return _flattened(spline, rest, dilation, tolerance, least, square=False) if power == 2 else rest
