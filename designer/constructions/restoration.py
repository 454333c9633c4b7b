"""Rounded masks. The constructions divide by zeros of high order, so those must hold exactly before they start."""

from itertools import pairwise
from typing import Literal

from flint import fmpq

from designer.algebra.completion import qmf_defect
from designer.algebra.congruences import nearest_quotient
from designer.algebra.factorisation import symmetric_factor
from designer.algebra.laurent import ONE, Laurent, Y, box
from designer.algebra.linear import coefficient_matrix
from designer.algebra.newton import refine
from designer.algebra.numbers import BITS, NOISE
from designer.banks.measures import FINEST, sum_rules, zero_order

Need = Literal["sum rules", "flatness", "square"]
"""What a method relies on: the sum rules; the zeros of the QMF defect too; or that the defect is a square as well."""

_LADDER = [fmpq(1, 10**digits) for digits in (15, 13, 11, 9, 7, 5)]
_COARSEST = fmpq(1, 10**4)


def restored(mask: Laurent, dilation: int, need: Need) -> Laurent:
    """The mask of sum 1 nearby that has exactly the symmetry and the zeros which this one has up to rounding."""
    tolerance = _tolerance(mask, dilation)
    symmetric = mask.symmetry(tolerance) == 1
    rules = sum_rules(mask, dilation, tolerance)
    spline = box(dilation) ** rules
    rest = _normalised(nearest_quotient(mask, spline), symmetric)
    if need != "sum rules":
        if rules < 4 and mask.poly.denom() > 10 / _COARSEST:
            # Symmetry and luck can leave a few sum rules exact, and then only the digits show the rounding.
            tolerance = max(tolerance, min(fmpq(1000, mask.poly.denom()), _COARSEST))
        rest = _normalised(_flattened(spline, rest, dilation, tolerance, need == "square"), symmetric)
    return spline * rest


def _tolerance(mask: Laurent, dilation: int) -> fmpq:
    """The rounding level: where the count of sum rules leaps. Digits cannot tell, as a rescaled table has many."""
    counts = [sum_rules(mask, dilation, level) for level in (FINEST, *_LADDER)]
    leaps = [after / max(before, 0.5) for before, after in pairwise(counts)]
    return min(100 * _LADDER[leaps.index(max(leaps))], _COARSEST) if max(leaps) >= 2 else FINEST


def _normalised(rest: Laurent, symmetric: bool) -> Laurent:
    if symmetric:
        rest += rest.adjoint().shift(rest.start + rest.end)
    return rest / rest(1)


def _flattened(spline: Laurent, rest: Laurent, dilation: int, tolerance: fmpq, square: bool) -> Laurent:
    """Newton's method on QMF defect = (its zeros at 0 and pi) t, or t^2. The rest as it was, if that finds nothing."""
    defect = qmf_defect(spline * rest, dilation)
    zeros, t, power = ONE, Laurent(), 1
    if defect.peak() > tolerance:
        at_zero, at_pi = (zero_order(defect, tolerance, fmpq(turn, 2)) // 2 for turn in (0, 1))
        zeros = (4 * Y) ** at_zero * (4 - 4 * Y) ** at_pi
        t = nearest_quotient(defect, zeros)
        if square and (root := symmetric_factor(t, tolerance=tolerance)):
            t, power = root, 2
    if (defect - zeros * t**power).peak() < NOISE / 2**100:
        return rest

    def system(x: list[fmpq]) -> tuple[list[fmpq], list[list[fmpq]]]:
        a, q = spline * Laurent(x[: rest.length], rest.start), Laurent(x[rest.length :], t.start)
        products = [(spline.shift(n) * a.adjoint()).phases(dilation)[0] * dilation for n, _ in rest.items()]
        columns = [[-(f + f.adjoint()), ONE] for f in products]
        columns += [[-power * zeros * (q ** (power - 1)).shift(n), Laurent()] for n, _ in t.items()]
        value = [1 - (a * a.adjoint()).phases(dilation)[0] * dilation - zeros * q**power, Laurent([a(1) - 1])]
        rows = coefficient_matrix([value, *columns]).tolist()
        return [row[0] for row in rows], [row[1:] for row in rows]

    solution = refine(system, [*rest, *t], BITS - 50)
    moved = Laurent(solution[: rest.length], rest.start) if solution else rest
    # A long way off lies another mask, not the one that was rounded.
    return moved if (spline * (moved - rest)).peak() ** 2 <= tolerance else rest
