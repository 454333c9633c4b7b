"""The moments or sum rules of a filter in a given role, as rows that its taps must annihilate."""

from collections.abc import Iterator
from itertools import islice

from flint import fmpq

from designer.algebra.lattice import Lattice
from designer.algebra.numbers import sqrt
from designer.banks.editing import THETA, Role
from designer.banks.filter import Filter
from designer.banks.measures.weights import Weights, moment_rows, sum_rule_rows


def rows_by_order(role: Role, f: Filter, lattice: Lattice) -> Iterator[list[Weights]]:
    """The rows of each order in turn, up to the highest that a filter which is not zero can have."""
    if role == THETA:
        return iter(())
    most = max(sum(f.shape) - f.dimension, 0)
    if role.number:
        return islice(moment_rows(f.shape), most)
    return islice(sum_rule_rows(f.shape, lattice), most)


def conditions(role: Role, f: Filter, lattice: Lattice) -> Iterator[list[list[fmpq]]]:
    """The same rows with about unit length, so that a row's value is the distance to its solutions."""
    for rows in rows_by_order(role, f, lattice):
        yield [unit_row(row) for row in rows]


def unit_row(row: Weights) -> list[fmpq]:
    length = sqrt(sum(weight * weight for weight in row), 30) or fmpq(1)
    return [weight / length for weight in row]


def applied(row: list[fmpq], values: list[fmpq]) -> fmpq:
    """The size of a row's value at these taps."""
    return abs(sum(a * b for a, b in zip(row, values, strict=True)))
