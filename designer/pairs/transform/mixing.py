"""From the trees' real bands to complex ones, and back. Arrays and tensors are treated alike.

Along an axis the complex atom is a + i s b, where a and b are the trees' atoms and the sign s picks the half of the
frequency axis. A coefficient is the product of the signal with the conjugate of a tensor product of such atoms. For a
real signal the opposite signs would give its conjugate, so the first axis keeps s = 1.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from designer.transform.arrays import along, as_complex, combined, constant, is_tensor, library, resized, zeros
from designer.transform.boundaries import Array

_CHUNK = 2**13


def tree_choices(dimension: int) -> list[tuple[int, ...]]:
    """A tree for each axis, in the order in which real bands are listed here."""
    return list(product((0, 1), repeat=dimension))


def sign_choices(dimension: int) -> list[tuple[int, ...]]:
    """A sign for each axis after the first, in the order in which complex bands are listed here."""
    return list(product((-1, 1), repeat=dimension - 1))


def complex_bands(bands: Sequence[Any], dimension: int) -> list[Any]:
    """One for each choice of signs, from a real band for each choice of trees."""
    matrix = constant(_mixing(dimension), bands[0])
    if is_tensor(matrix):
        parts = combined(matrix, bands)
        return [library(parts).complex(parts[row], parts[row + 1]) for row in range(0, len(bands), 2)]
    # The product writes each real part beside its imaginary part, which spares a pass over the memory.
    by_band = np.ascontiguousarray(matrix.reshape(-1, 2, len(bands)).swapaxes(1, 2))
    pairs = np.empty((len(by_band), bands[0].size, 2), matrix.dtype)
    for chunk, stack in _stacks(bands):
        np.matmul(stack.T, by_band, out=pairs[:, chunk])
    return [band.reshape(bands[0].shape) for band in as_complex(pairs)]


def real_bands(bands: Sequence[Any], dimension: int) -> list[Any]:
    """The transpose of `complex_bands`. It gives each real band back, divided by their number."""
    parts = []
    for band in bands:
        parts += [band.real, band.imag]
    matrix = constant(_mixing(dimension).T, parts[0])
    if is_tensor(matrix):
        return list(combined(matrix, parts))
    mixed = np.empty((len(parts), parts[0].size), matrix.dtype)
    for chunk, stack in _stacks(parts):
        np.matmul(matrix, stack, out=mixed[:, chunk])
    return [band.reshape(parts[0].shape) for band in mixed]


def woven(bands: Sequence[Any], axes: Sequence[int]) -> Any:
    """The trees' low-pass bands as one array, twice as long along each axis. Their samples do lie in that order."""
    shape = bands[0].shape
    lowpass = zeros(resized(shape, axes, [2 * shape[axis] for axis in axes]), bands[0])
    for band, phase in zip(bands, _phases(axes), strict=True):
        lowpass[phase] = band / math.sqrt(len(bands))
    return lowpass


def unwoven(lowpass: Any, axes: Sequence[int]) -> list[Any]:
    """The transpose of `woven`."""
    phases = _phases(axes)
    return [lowpass[phase] / math.sqrt(len(phases)) for phase in phases]


def detail_scale(dimension: int) -> float:
    """The factor on each real band in a complex one. With it, tight trees keep the signal's energy."""
    return math.sqrt(2) / 2**dimension


def _stacks(arrays: Sequence[Array]) -> Iterator[tuple[slice, Array]]:
    """The raveled arrays as the rows of a matrix, in chunks that stay in the cache."""
    rows = [array.reshape(-1) for array in arrays]
    for start in range(0, len(rows[0]), _CHUNK):
        chunk = slice(start, start + _CHUNK)
        yield chunk, np.stack([row[chunk] for row in rows])


def _phases(axes: Sequence[int]) -> list[tuple[Any, ...]]:
    return [along(axes, [slice(tree, None, 2) for tree in trees]) for trees in tree_choices(len(axes))]


@cache
def _mixing(dimension: int) -> Array:
    """A column for each real band, and two rows for each complex one: its real and its imaginary part."""
    rows = []
    for signs in sign_choices(dimension):
        turns = -1j * np.array([1, *signs])
        weights = np.prod(turns ** np.array(tree_choices(dimension)), axis=1)
        rows += [weights.real, weights.imag]
    return np.rint(rows) * detail_scale(dimension)
