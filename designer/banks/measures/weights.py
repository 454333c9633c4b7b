"""Vanishing moments and sum rules as rows of weights that a filter's taps must annihilate.

The weights are the discrete Chebyshev polynomials on the filter's box. Powers of n would test for the same zeros, but
their high orders are nearly parallel: a long filter would seem to have moments that it lacks.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from math import prod

from designer.algebra.chebyshev import integer_chebyshev
from designer.algebra.deadline import checkpoint
from designer.algebra.lattice import Lattice, Point, box_points, exponents

Weights = list[int]
"""One weight for each tap of a box, in the order of a C array."""


def moment_rows(shape: Point) -> Iterator[list[Weights]]:
    """For each total degree in turn, the rows of the vanishing moments of that degree."""
    sources = [integer_chebyshev(side) for side in shape]
    axes: list[list[Weights]] = [[] for _ in shape]
    for degree in range(sum(shape) - len(shape) + 1):
        checkpoint()
        for axis, source, side in zip(axes, sources, shape, strict=True):
            if degree < side:
                axis.append(next(source))
        rows = []
        for exponent in exponents(len(shape), [degree]):
            if all(power < side for power, side in zip(exponent, shape, strict=True)):
                factors = [axis[power] for axis, power in zip(axes, exponent, strict=True)]
                rows.append(list(map(prod, product(*factors))))
        yield rows


def sum_rule_rows(shape: Point, lattice: Lattice) -> Iterator[list[Weights]]:
    """For each total degree in turn, the rows which say that every phase has the same moments as the first."""
    for rows in moment_rows(shape):
        yield [_times(row, signs) for row in rows for signs in _phase_signs(shape, lattice)]


@lru_cache(maxsize=64)
def _phase_signs(shape: Point, lattice: Lattice) -> list[Weights]:
    """For each phase but the first, 1 at its points and -1 at those of the first."""
    cosets = [lattice.coset(n) for n in box_points(lattice.origin, shape)]
    return [[(coset == phase) - (coset == lattice.origin) for coset in cosets] for phase in lattice.cosets[1:]]


def _times(row: Weights, signs: Weights) -> Weights:
    return [weight * sign for weight, sign in zip(row, signs, strict=True)]
