"""How a finite signal goes on past its ends. Arrays here are (outer, length, inner), filtered along the middle."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

MODES = ("periodic", "symmetric", "zero")


@dataclass(frozen=True)
class Boundary:
    """An extension to all integers. A period is a multiple of `multiple`: the last sample repeats to fill it."""

    mode: str
    multiple: int = 1

    def period(self, length: int) -> int:
        return -(-length // self.multiple) * self.multiple

    def read(self, x: Array, first: int, stop: int) -> Array:
        """The extension at first, ..., stop - 1: a slice of x, or a new array in C order."""
        before, inside, after = _parts(first, stop, x.shape[1])
        if not before and not after:
            return x[:, first:stop]
        parts = [self._outside(x, before), x[:, inside.start : inside.stop], self._outside(x, after)]
        return np.concatenate(parts, axis=1, out=np.empty((x.shape[0], stop - first, x.shape[2]), x.dtype))

    def fold(self, extended: Array, first: int, length: int) -> Array:
        """The adjoint of `read`: each value is added to the sample that it would be a copy of."""
        before, inside, after = _parts(first, first + extended.shape[1], length)
        x = np.zeros((extended.shape[0], length, extended.shape[2]), extended.dtype)
        x[:, inside.start : inside.stop] = extended[:, len(before) : len(before) + len(inside)]
        if self.mode != "zero":
            outside = np.array([*before, *after], dtype=np.intp)
            np.add.at(x.swapaxes(0, 1), self._sources(outside, length), extended.swapaxes(0, 1)[outside - first])
        return x

    def _outside(self, x: Array, positions: range) -> Array:
        if self.mode == "zero":
            return np.zeros((x.shape[0], len(positions), x.shape[2]), x.dtype)
        return x[:, self._sources(np.arange(positions.start, positions.stop), x.shape[1])]

    def _sources(self, positions: Array, length: int) -> Array:
        if self.mode == "periodic":
            return np.minimum(positions % self.period(length), length - 1)
        return np.minimum(positions % (2 * length), (-1 - positions) % (2 * length))


ZERO = Boundary("zero")


def _parts(first: int, stop: int, length: int) -> tuple[range, range, range]:
    """The positions before, inside and after a signal."""
    inside = range(max(first, 0), max(min(stop, length), 0))
    return range(first, min(stop, 0)), inside, range(max(first, length), stop)
