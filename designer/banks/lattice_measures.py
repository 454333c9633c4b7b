"""Moments and sum rules in several variables, where an order counts the total degree."""

from flint import fmpq

from designer.algebra.deadline import checkpoint
from designer.algebra.lattice import GROUPS, Lattice, Point, exponents, symmetries
from designer.algebra.multivariate import Multivariate, monomial


def total_order(f: Multivariate, tolerance: fmpq, ends: Point | None = None) -> int:
    """The order of the zero at z = 1. A moment vanishes when it is below `tolerance` times its terms' sizes."""
    most = sum(f.shape) - f.dimension + 1
    for degree in range(most):
        for exponent in exponents(f.dimension, [degree]):
            checkpoint()
            terms = [tap * monomial(n, exponent, ends or f.ends) for n, tap in f.items()]
            if abs(sum(terms)) > tolerance * sum(map(abs, terms)):
                return degree
    return max(most, 0)


def lattice_sum_rules(lowpass: Multivariate, lattice: Lattice, tolerance: fmpq) -> int:
    """Up to that order, all phases have the same moments."""
    first, *others = lowpass.cosets(lattice)
    return min(total_order(first - other, tolerance, lowpass.ends) for other in others)


def group_of(lowpass: Multivariate, tolerance: fmpq) -> str | None:
    """The group that keeps the filter, if one of those with a name does."""
    names = GROUPS if lowpass.dimension == 2 else GROUPS[:1]
    return next((name for name in names if lowpass.is_invariant(symmetries(name, lowpass.dimension), tolerance)), None)
