"""Vanishing moments and sum rules as rows that a filter's taps must annihilate, in any number of variables."""

from collections.abc import Iterator
from itertools import product
from math import prod

from flint import fmpq

from designer.algebra.chebyshev import discrete_chebyshev
from designer.algebra.lattice import Lattice, box_points, exponents
from designer.algebra.numbers import sqrt
from designer.banks.bank import Bank
from designer.banks.editing import THETA, Role
from designer.banks.filter import Filter, multivariate


def lattice_of(bank: Bank) -> Lattice:
    return Lattice(bank.matrix or ((bank.dilation,),))


def box_values(f: Filter) -> list[fmpq]:
    """The taps of the filter's box, zeros included, in the order of the rows."""
    values = multivariate(f)
    return [values[n] for n in box_points(values.start, f.shape)]


def conditions(role: Role, f: Filter, lattice: Lattice) -> Iterator[list[list[fmpq]]]:
    """The rows of each order of moment or sum rule in turn.

    They are built on the discrete Chebyshev polynomials, so that a row's value is about the distance to its solutions.
    """
    cosets = [lattice.coset(n) for n in box_points(lattice.origin, f.shape)]
    signs = [[(coset == p) - (coset == lattice.origin) for coset in cosets] for p in lattice.cosets[1:]]
    sources = [discrete_chebyshev(side) for side in f.shape]
    axes: list[list[list[fmpq]]] = [[] for _ in f.shape]
    for degree in range(sum(f.shape) - f.dimension if role != THETA else 0):
        for axis, source, side in zip(axes, sources, f.shape, strict=True):
            if degree < side:
                values = next(source)
                scale = 1 / sqrt(sum(value * value for value in values), 30)
                axis.append([value * scale for value in values])
        rows = [
            list(map(prod, product(*(axis[power] for axis, power in zip(axes, exponent, strict=True)))))
            for exponent in exponents(f.dimension, [degree])
            if all(power < side for power, side in zip(exponent, f.shape, strict=True))
        ]
        yield rows if role.number else [list(map(prod, zip(row, each, strict=True))) for row in rows for each in signs]


def applied(row: list[fmpq], values: list[fmpq]) -> fmpq:
    """The size of a row's value at these taps."""
    return abs(sum(a * b for a, b in zip(row, values, strict=True)))
