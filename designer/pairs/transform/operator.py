"""A pair's transform as a SciPy operator. Its vectors hold real and imaginary parts, so its matrix is real."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from designer.errors import InputError
from designer.transform.boundaries import Array
from designer.transform.coefficients import Coefficients, coefficients_of
from designer.transform.operator import Operator
from designer.transform.plan import Key


class PairOperator(Operator):
    def coefficients(self, vector: ArrayLike) -> Coefficients:
        """A real vector's bands, to look at or to threshold. They are copies."""
        c = self._vectors(vector, self.shape[0])
        if c.ndim > 1 or np.iscomplexobj(c):
            raise InputError(f"the vector must be real and have shape {self.shape[:1]}")
        return coefficients_of(self._settings, self._plan, self._bands_of(c))

    def _analysed(self, x: Array) -> Array:
        columns = x.shape[1:]
        if not x.size:
            return np.empty((self.shape[0], *columns), x.dtype)
        if np.iscomplexobj(x):
            return self._analysed(x.real) + 1j * self._analysed(x.imag)
        bands = self._plan.analyse(x.reshape(self._plan.shape + columns))
        lowpass, *details = (bands[key].reshape(-1, *columns) for key in self._plan.shapes)
        parts = [lowpass]
        for band in details:
            parts.append(np.stack([band.real, band.imag], axis=1).reshape(-1, *columns))
        return np.concatenate(parts)

    def _merged(self, c: Array, merge: Callable[[dict[Key, Any]], Array]) -> Array:
        shape = (self.shape[1], *c.shape[1:])
        if not c.size:
            return np.empty(shape, c.dtype)
        if np.iscomplexobj(c):
            return self._merged(c.real, merge) + 1j * self._merged(c.imag, merge)
        return merge(self._bands_of(c)).reshape(shape)

    def _bands_of(self, c: Array) -> dict[Key, Array]:
        bands = {}
        start = 0
        for key, shape in self._plan.shapes.items():
            if key == self._plan.lowpass:
                stop = start + math.prod(shape)
                band = c[start:stop].copy()
            else:
                stop = start + 2 * math.prod(shape)
                band = c[start:stop:2] + 1j * c[start + 1 : stop : 2]
            bands[key] = band.reshape(shape + c.shape[1:])
            start = stop
        return bands
