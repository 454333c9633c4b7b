"""A low-pass filter from Python's own lists and arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from designer.algebra.lattice import scalar_matrix
from designer.banks.dilations import MAX_DIMENSION, matrix_of
from designer.banks.filter import Filter
from designer.banks.tap_text import is_real
from designer.errors import InputError, naming
from designer.formats.arrays.binary import detached
from designer.formats.banks.lattices import has_sum_rule
from designer.formats.vectors.denominators import AS_QUOTIENT, is_vector


def is_plain(value: object) -> bool:
    """Whether `filter_of_array` is the reader for it."""
    is_pair = isinstance(value, Mapping) and value.keys() == {"b", "a"}
    return is_pair or isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def filter_of_array(value: Any, dilation: Any, dimension: int | None) -> Filter:
    """Taps from the origin, nested as deep as there are variables; or SciPy's (b, a), with b[n] and a[n] at z^n.

    Two rows are (b, a) unless several variables are asked for, or they have a sum rule as a matrix.

    >>> filter_of_array(([1, 1], [3, -1]), 2, None).denominator, filter_of_array([[1, 1], [1, 1]], 2, None).shape
    (Filter(start=0, taps=('3', '-1')), (2, 2))
    """
    if isinstance(value, Mapping):
        return _quotient(value["b"], value["a"])
    value = np.asarray(detached(value)) if hasattr(value, "__array__") else value
    if len(shape := _first_shape(value)) == 2 and shape[0] == 3 and is_real(value[2]):
        raise InputError(f"these look like zeros, poles and a gain; {AS_QUOTIENT}")
    if isinstance(value, tuple) and len(shape) == 2 == shape[0] and is_real(value[1]):
        return _quotient(value[0], [value[1]])
    if len(shape) == 2 and dimension is None and all(map(is_vector, value)):
        refuse_sections([list(map(float, row)) for row in value], dilation)
    is_one_variable = (dimension or 1) == 1 and len(shape) > 1
    if is_one_variable and shape[0] == 2 and _is_pair(value, dilation):
        return _quotient(*value)
    f = Filter((0,) * len(shape), tuple(value))
    if is_one_variable and _is_line(value):
        return Filter(0, _line(value))
    if f.dimension not in (1, dimension or f.dimension):
        raise InputError(f"the filter has {f.dimension} variables, not {dimension}")
    return f


def refuse_sections(rows: Sequence[Sequence[float]], dilation: Any) -> None:
    """SciPy's sos array has the rows b0, b1, b2, 1, a1, a2. Read as taps, it would get proofs about another filter."""
    if not all(len(row) == 6 and row[3] == 1 and abs(row[4]) < 1 + row[5] < 2 for row in rows):
        return
    f = Filter((0, 0), tuple(rows)) if len(rows) > 1 else Filter(0, tuple(rows[0]))
    if isinstance(dilation, int) and not has_sum_rule(f, scalar_matrix(dilation, f.dimension)):
        raise InputError(f"these numbers look like second-order sections, and not like taps; {AS_QUOTIENT}")


def _is_pair(value: Any, dilation: Any) -> bool:
    if _first_shape(value[0]) != _first_shape(value[1]):
        return True
    if not _is_line(value[0]) or _is_line(value):
        return False
    return not has_sum_rule(Filter((0, 0), tuple(map(_line, value))), matrix_of(dilation, 2))


def _quotient(b: Any, a: Any) -> Filter:
    if not all(_first_shape(part) and _is_line(part) for part in (b, a)):
        raise InputError("(b, a) must be two lists of numbers")
    with naming("as (b, a)"):
        return Filter(0, _line(b), Filter(0, _line(a)))


def _is_line(value: Any) -> bool:
    """A vector, or a row or a column, as loadmat gives a vector."""
    return sum(side > 1 for side in _first_shape(value)) < 2


def _line(value: Any) -> tuple[Any, ...]:
    entries = [value]
    for _ in _first_shape(value):
        entries = [entry for row in entries for entry in (row if _first_shape(row) else [row])]
    return tuple(entries)


def _first_shape(value: Any) -> tuple[int, ...]:
    """The lengths along the first entries; `Filter` checks the others."""
    shape: list[int] = []
    while (isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0) and len(shape) <= MAX_DIMENSION:
        shape.append(len(value))
        value = next(iter(value), None)
    return tuple(shape)
