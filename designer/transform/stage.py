"""One level of the transform along one axis. Each stage is inverted exactly by itself, theta included.

The paper deconvolves once, at the end. In several dimensions that multiplies theta's ranges along the axes, and with
them the rounding errors; and a boundary would have to be carried through all levels.
"""

import math
from collections.abc import Sequence

import numpy as np

from designer.banks.bank import Bank
from designer.transform.alignment import aligned
from designer.transform.boundaries import ZERO, Array, Boundary
from designer.transform.deconvolution import Deconvolution
from designer.transform.filtering import analyse, synthesise


class Stage:
    """Takes `length` samples along `axis` to one band a channel. `indices` are the shifts j that a band keeps."""

    def __init__(self, bank: Bank, mode: str, undecimated: bool, level: int, axis: int, length: int) -> None:
        self.axis, self.length = axis, length
        self.filters = aligned(bank, mode == "periodic", undecimated)
        self.step = 1 if undecimated else bank.dilation
        self.spacing: int = bank.dilation ** (level - 1) if undecimated else 1
        self.boundary = Boundary(mode, self.step)
        self.deconvolution = Deconvolution(self.filters.theta, self.spacing, length, self.boundary)
        window = self.deconvolution.window
        if mode == "periodic":
            self.indices = range(len(window) // self.step)
        else:
            # Every shift whose filter meets the window: then reconstruction needs no symmetry of the bank.
            first = -((self.spacing * self.filters.end - window[0]) // self.step)
            self.indices = range(first, (window[-1] - self.spacing * self.filters.start) // self.step + 1)

    def split(self, x: Array) -> list[Array]:
        bands = analyse(self._flat(x), self.filters.analysis, self.step, self.spacing, self.indices, self.boundary)
        return [self._shaped(band, x) for band in bands]

    def invert(self, bands: Sequence[Array]) -> Array:
        flat = [self._flat(band) for band in bands]
        if self.filters.theta.matrix.size > 1:
            # Single precision would lose as many digits as theta's range has.
            flat = [band.astype(np.float64, copy=False) for band in flat]
        beyond = Boundary("periodic") if self.boundary.mode == "periodic" else ZERO
        taps, window = self.filters.synthesis, self.deconvolution.window
        y = synthesise(flat, self.indices.start, taps, self.step, self.spacing, window, beyond)
        return self._shaped(self.deconvolution(y), bands[0])

    def transpose(self, bands: Sequence[Array]) -> Array:
        taps = self.filters.analysis
        first = self.step * self.indices[0] + self.spacing * taps.start
        reach = range(first, self.step * self.indices[-1] + self.spacing * taps.end + 1)
        flat = [self._flat(band) for band in bands]
        extended = synthesise(flat, self.indices.start, taps, self.step, self.spacing, reach, ZERO)
        return self._shaped(self.boundary.fold(extended, first, self.length), bands[0])

    def _flat(self, x: Array) -> Array:
        """As (outer, length, inner); a complex number counts as two real ones of the inner part."""
        shape = (math.prod(x.shape[: self.axis]), x.shape[self.axis], -1)
        return np.ascontiguousarray(x).reshape(shape).view(x.real.dtype)

    def _shaped(self, flat: Array, like: Array) -> Array:
        values = np.ascontiguousarray(flat, like.real.dtype).view(like.dtype)
        return values.reshape(*like.shape[: self.axis], -1, *like.shape[self.axis + 1 :])
