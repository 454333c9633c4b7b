"""A low-pass filter from Python's own lists and arrays."""

from typing import Any

import numpy as np

from designer.banks.dilations import MAX_DIMENSION, matrix_of
from designer.banks.filter import Filter
from designer.errors import InputError, naming
from designer.formats.lattices import has_sum_rule


def filter_of_array(value: Any, dilation: Any, dimension: int | None) -> Filter:
    """Taps from the origin, nested as deep as there are variables; or SciPy's (b, a), with b[n] and a[n] at z^n.

    Two rows are (b, a) unless several variables are asked for, or they have a sum rule as a matrix.

    >>> filter_of_array(([1, 1], [3, -1]), 2, None).denominator, filter_of_array([[1, 1], [1, 1]], 2, None).shape
    (Filter(start=0, taps=('3', '-1')), (2, 2))
    """
    value = np.asarray(value) if hasattr(value, "__array__") else value
    shape = _first_shape(value)
    if len(shape) == 2 == shape[0] and isinstance(value, list | tuple) and (dimension or 1) == 1:
        if len(other := _first_shape(value[1])) > 1 or not other:
            raise InputError("(b, a) must be two lists of numbers")
        if other != shape[1:] or not has_sum_rule(Filter((0, 0), tuple(value)), matrix_of(dilation, 2)):
            with naming("as (b, a)"):
                return Filter(0, tuple(value[0]), Filter(0, tuple(value[1])))
    f = Filter((0,) * len(shape), tuple(value))
    if (dimension or 1) == 1 and len(shape) > 1 and sum(side > 1 for side in shape) < 2:
        # A row or a column, as loadmat gives a vector.
        for _ in shape[1:]:
            value = [entry for row in value for entry in row]
        return Filter(0, tuple(value))
    if f.dimension not in (1, dimension or f.dimension):
        raise InputError(f"the filter has {f.dimension} variables, not {dimension}")
    return f


def _first_shape(value: Any) -> tuple[int, ...]:
    """The lengths along the first entries; `Filter` checks the others."""
    shape: list[int] = []
    while (isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0) and len(shape) <= MAX_DIMENSION:
        shape.append(len(value))
        value = next(iter(value), None)
    return tuple(shape)
