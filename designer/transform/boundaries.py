"""How a finite signal goes on past its ends, along one axis of an array."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from designer.transform.arrays import add_at, is_tensor, library, resized, zeros

Array: TypeAlias = NDArray[Any]

MODES = ("periodic", "symmetric", "zero")


@dataclass(frozen=True)
class Boundary:
    """An extension to all integers. A period is a multiple of `multiple`: the last sample repeats to fill it."""

    mode: str
    multiple: int = 1

    def period(self, length: int) -> int:
        return (length + self.multiple - 1) // self.multiple * self.multiple

    def read(self, x: Any, axis: int, first: int, stop: int) -> Any:
        """The extension at first, ..., stop - 1: a slice of x, or a new array in C order."""
        before, inside, after = _parts(first, stop, int(x.shape[axis]))
        middle = _at(x, axis, slice(inside.start, inside.stop))
        if not before and not after:
            return middle
        parts = [self._outside(x, axis, before), middle, self._outside(x, axis, after)]
        if is_tensor(x):
            return library(x).cat(parts, axis)
        return np.concatenate(parts, axis, out=np.empty(resized(x.shape, [axis], [stop - first]), x.dtype))

    def fold(self, extended: Any, axis: int, first: int, length: int) -> Any:
        """The adjoint of `read`: each value is added to the sample that it would copy. It may work in place."""
        before, inside, after = _parts(first, first + int(extended.shape[axis]), length)
        x = middle = _at(extended, axis, slice(len(before), len(before) + len(inside)))
        if len(inside) < length:
            x = zeros(resized(extended.shape, [axis], [length]), extended)
            _at(x, axis, slice(inside.start, inside.stop))[...] = middle
        if self.mode != "zero" and (before or after):
            outside = np.array([*before, *after], dtype=np.intp)
            add_at(x, axis, self._sources(outside, length), _at(extended, axis, outside - first))
        return x

    def _outside(self, x: Any, axis: int, positions: range) -> Any:
        if self.mode == "zero":
            return zeros(resized(x.shape, [axis], [len(positions)]), x)
        return _at(x, axis, self._sources(np.arange(positions.start, positions.stop), int(x.shape[axis])))

    def _sources(self, positions: Array, length: int) -> Array:
        if self.mode == "periodic":
            return np.minimum(positions % self.period(length), length - 1)
        return np.minimum(positions % (2 * length), (-1 - positions) % (2 * length))


ZERO, PERIODIC = Boundary("zero"), Boundary("periodic")


def _at(x: Any, axis: int, key: Any) -> Any:
    return x[(slice(None),) * axis + (key,)]


def _parts(first: int, stop: int, length: int) -> tuple[range, range, range]:
    """The positions before, inside and after a signal."""
    inside = range(max(first, 0), max(min(stop, length), 0))
    return range(first, min(stop, 0)), inside, range(max(first, length), stop)
