"""A planned transform as a SciPy operator on flat vectors."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from scipy.sparse import csr_array

from designer.errors import InputError, quoted
from designer.forks import cached_property
from designer.transform.arrays import floating, is_tensor, numbers
from designer.transform.boundaries import Array
from designer.transform.coefficients import Coefficients, coefficients_of
from designer.transform.exactness import check_inverse
from designer.transform.memory import recycled, require_room
from designer.transform.plan import Key
from designer.transform.settings import Settings, planned
from designer.transform.stackable import Stackable

_TYPES = ("float32", "float64", "complex64", "complex128")
_SMALL, _FEW = 2**20, 2**12
"""Up to so many entries and rows the matrix is stored, since one product takes less than setting the stages up."""


class _StoredMatrix:
    """A matrix in both precisions, so that a product is as precise as its vector."""

    def __init__(self, matrix: Array) -> None:
        # A dense product is several times as fast for each entry.
        is_sparse = np.count_nonzero(matrix) < matrix.size / 4
        self._double = csr_array(matrix) if is_sparse else matrix
        self._single = self._double.astype(np.float32)

    def times(self, x: Array) -> Array:
        if x.dtype.char in "fF":
            return self._single @ x
        return self._double @ x


class Operator(Stackable):
    """Analysis, from a raveled signal to the vector of `Coefficients.to_vector`. `designer.operator` makes one."""

    def __init__(self, settings: Settings, shape: tuple[int, ...], dtype: DTypeLike) -> None:
        self._settings = settings
        self._plan = planned(settings, shape)
        super().__init__(_checked_type(dtype), (self._plan.size, math.prod(shape)))
        require_room(self._plan.size, self.dtype.itemsize)
        self._is_small = math.prod(self.shape) <= _SMALL and self.shape[0] <= _FEW

    def inverse(self, vector: ArrayLike) -> Array:
        """The raveled signal that has these coefficients, as `reconstruct` finds it; or one for each column."""
        check_inverse(self._plan.banks)
        c = self._vectors(vector, self.shape[0])
        if self._is_small:
            return self._left_inverse.times(c)
        return self._merged(c, self._plan.invert)

    def coefficients(self, vector: ArrayLike) -> Coefficients:
        """A vector's bands, to look at or to threshold. They are views where its type allows."""
        c = self._vectors(vector, self.shape[0])
        if c.ndim > 1:
            raise InputError(f"the vector must have shape {self.shape[:1]}, not {c.shape}")
        return coefficients_of(self._settings, self._plan, self._plan.bands_of(c))

    def _matvec(self, vector: Any) -> Array:
        x = self._vectors(vector, self.shape[1])
        if self._is_small:
            return self._matrix.times(x)
        return self._analysed(x)

    def _rmatvec(self, vector: Any) -> Array:
        c = self._vectors(vector, self.shape[0])
        if self._is_small:
            return self._transpose_matrix.times(c)
        return self._merged(c, self._plan.transpose)

    _matmat, _rmatmat = _matvec, _rmatvec

    def _vectors(self, values: Any, length: int) -> Array:
        """In the type of the result, which is NumPy's for a product with the operator's type."""
        if type(values) is np.ndarray and values.dtype == self.dtype and values.shape == (length,):
            return values
        if is_tensor(values):
            raise InputError("an operator takes NumPy's arrays; decompose and reconstruct take tensors")
        x = numbers(values.toarray() if hasattr(values, "toarray") else values, "the vector")
        if x.ndim not in (1, 2) or len(x) != length:
            raise InputError(f"the vector must have shape {(length,)}, not {x.shape}")
        return floating([x.astype(np.result_type(x, self.dtype), copy=False)])[0]

    def _analysed(self, x: Array) -> Array:
        """Columns ride along as one more axis."""
        c = recycled((self.shape[0], *x.shape[1:]), x.dtype)
        if x.size:
            self._plan.analyse(x.reshape(self._plan.shape + x.shape[1:]), self._plan.bands_of(c))
        return c

    def _merged(self, c: Array, merge: Callable[[dict[Key, Any]], Array]) -> Array:
        shape = (self.shape[1], *c.shape[1:])
        return merge(self._plan.bands_of(c)).reshape(shape) if c.size else np.empty(shape, c.dtype)

    @cached_property
    def _matrix(self) -> _StoredMatrix:
        return _StoredMatrix(self._analysed(np.eye(self.shape[1])))

    @cached_property
    def _transpose_matrix(self) -> _StoredMatrix:
        return _StoredMatrix(self._analysed(np.eye(self.shape[1])).T)

    @cached_property
    def _left_inverse(self) -> _StoredMatrix:
        size = self.shape[0]
        units = (np.eye(size, min(256, size - first), -first) for first in range(0, size, 256))
        return _StoredMatrix(np.hstack([self._merged(columns, self._plan.invert) for columns in units]))


def _checked_type(dtype: DTypeLike) -> np.dtype:
    try:
        name = np.dtype(dtype).name
        if name in _TYPES:
            return np.dtype(name)
    except (TypeError, ValueError, SyntaxError):
        pass
    raise InputError(f"dtype must be one of {', '.join(_TYPES)}, not {quoted(dtype)}")
