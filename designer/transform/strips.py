"""Two undecimated stages at once, for NumPy's images: the case that iterative solvers spend their time in.

Such a transform is bound by memory. A strip of a few rows goes through both filterings while it is in the cache, and
each band is written, or read, once. Shifts cost nothing where they can be the strides of a matrix that BLAS takes.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from designer.transform.arrays import resized
from designer.transform.boundaries import Array
from designer.transform.filtering import Filtering
from designer.transform.stage import FiniteStage, Stage

_STRIP, _PRODUCT = 80_000, 10**6
"""The most numbers in a band's strip; and the most multiplications for which OpenBLAS does not repack its operands."""
_SMALLEST = 2**12
"""The numbers in the smallest image that is worth a loop of its own."""


class _Layout(NamedTuple):
    """Sizes in numbers. A row of the extension has `span`, and one of a band `width`."""

    height: int
    width: int
    inner: int
    """In one sample: its colours, say."""
    span: int
    rows: int
    """In one strip."""
    spacing: int
    """The samples between two taps."""


class Strips:
    """A stage down the rows, and then one across them. Arrays here are (images, rows, the numbers in a row)."""

    def __init__(self, down: FiniteStage, across: FiniteStage) -> None:
        self.analysis, self.synthesis = (down.analysis, across.analysis), (down.synthesis, across.synthesis)
        self.axes = (*down.analysis.axes, *across.analysis.axes)
        self.channels = down.channels * across.channels

    @staticmethod
    def of(stages: Sequence[Stage], shape: Sequence[int]) -> Strips | None:
        """In place of two stages whose bands have this shape, if they run the same filters undecimated."""
        down, across = stages
        if not isinstance(down, FiniteStage) or not isinstance(across, FiniteStage):
            return None
        if not down.deconvolution.is_trivial:
            return None
        if down.analysis.taps is not across.analysis.taps or down.site.spread != across.site.spread:
            return None
        [axis] = down.site.axes
        is_undecimated = down.bands.cell == (1,)
        if not is_undecimated or across.site.axes != (axis + 1,) or math.prod(shape[axis:]) < _SMALLEST:
            return None
        # A row of the extension must hold the signal's row, as it does unless all taps lie to one side.
        [reach], [length] = across.analysis.reach, across.analysis.fine.shape
        return Strips(down, across) if reach.start <= 0 and length <= reach.stop else None

    def split(self, x: Array, out: Sequence[Array | None] = ()) -> list[Array]:
        """The bands go to those arrays of `out` that are given, which must be contiguous."""
        down, across = self.analysis
        out = out or [None] * self.channels
        shape = resized(x.shape, self.axes, (*down.coarse.shape, *across.coarse.shape))
        fresh = iter(np.empty((sum(band is None for band in out), *shape), x.dtype))
        bands = [next(fresh) if band is None else band for band in out]
        height, width, inner, span, most, spacing = self._layout(bands[0], across)
        matrix, images = down.taps.matrix.astype(x.dtype), self._flat(np.ascontiguousarray(x))
        (count, taps), groups = matrix.shape, self._groups(bands)
        inside, margins, sources = _extension(across, inner)

        filtered, shifted = np.zeros((count, most, span), x.dtype), np.empty((taps, most, width), x.dtype)
        shifts = _view(filtered, (count, taps, most, width), (most * span, spacing * inner, span, 1))
        for number, image in enumerate(images):
            for start, windows in _windows(image, down, height, most):
                rows = len(windows)
                np.matmul(matrix, windows, out=filtered.swapaxes(0, 1)[:rows, :, inside])
                filtered[:, :rows, margins] = filtered[:, :rows, sources]
                stack = shifted[:, :rows]
                for runs, source in zip(groups, shifts[:, :, :rows], strict=True):
                    stack[...] = source
                    for channels, run in runs:
                        target = run[:, number, start : start + rows].reshape(len(run), -1)
                        np.matmul(matrix[channels], stack.reshape(taps, -1), out=target)
        return bands

    def invert(self, bands: Sequence[Array]) -> Array:
        y = self._spread(bands, *self.synthesis)
        for axis, stage in zip(self.axes, self.synthesis, strict=True):
            y = stage.beyond.fold(y, axis, stage.reach[0].start, stage.fine.shape[0])
        return y

    def transpose(self, bands: Sequence[Array]) -> Array:
        y = self._spread(bands, *self.analysis)
        for axis, stage in zip(self.axes, self.analysis, strict=True):
            y = stage.boundaries[0].fold(y, axis, stage.reach[0].start, stage.fine.shape[0])
        return y

    def _spread(self, bands: Sequence[Array], down: Filtering, across: Filtering) -> Array:
        """The transpose of the filters, on all the samples that they reach."""
        height, width, inner, span, most, spacing = self._layout(bands[0], across)
        dtype = bands[0].dtype
        matrix = np.ascontiguousarray(down.taps.matrix.T, dtype)
        (taps, count), ones = matrix.shape, np.ones(len(matrix), dtype)
        y = np.zeros(resized(bands[0].shape, self.axes, [len(down.reach[0]), len(across.reach[0])]), dtype)

        # Each tap's share lands shifted between margins of zeros, so that the sum of the shares is the convolution.
        shares, filtered = np.zeros((taps, most * span), dtype), np.empty((count, most * span), dtype)
        shifts = _view(shares, (most, taps, width), (span, most * span + spacing * inner, 1))
        spare, groups = np.empty((max(count, taps), most * span), dtype), self._groups(bands)
        stacks = spare[:count].reshape(count, most, span)
        for number, image in enumerate(self._flat(y)):
            targets = _view(image, (taps, height * span), (spacing * span, 1))
            for start in range(0, height, most):
                stop = min(start + most, height)
                rows, used = stop - start, slice((stop - start) * span)
                for runs, total in zip(groups, filtered, strict=True):
                    parts = [run[:, number, start:stop] for _, run in runs]
                    stack = np.concatenate(parts, out=stacks[:, :rows, :width]) if parts[1:] else parts[0]
                    np.matmul(matrix, stack.swapaxes(0, 1), out=shifts[:rows])
                    np.matmul(ones, shares[:, used], out=total[used])
                sums = np.matmul(matrix, filtered[:, used], out=spare[:taps, used])
                for target, part in zip(targets[:, start * span : stop * span], sums, strict=True):
                    target += part
        return y

    def _flat(self, x: Array) -> Array:
        return x.reshape(math.prod(x.shape[: self.axes[0]]), x.shape[self.axes[0]], -1)

    def _layout(self, band: Array, across: Filtering) -> _Layout:
        (height, columns, *rest), [[spacing]] = band.shape[self.axes[0] :], across.spread
        inner = math.prod(rest)
        span = len(across.reach[0]) * inner
        most = max(min(_STRIP, _PRODUCT // across.taps.matrix.size) // span, 1)
        rows = math.ceil(height / math.ceil(height / most))
        return _Layout(height, columns * inner, inner, span, rows, spacing)

    def _groups(self, bands: Sequence[Array]) -> list[list[tuple[slice, Array]]]:
        """For each channel of the first stage, the runs of its bands."""
        count, flat = math.isqrt(self.channels), list(map(self._flat, bands))
        return [_runs(flat[first : first + count]) for first in range(0, self.channels, count)]


def _windows(image: Array, down: Filtering, height: int, most: int) -> Iterator[tuple[int, Array]]:
    """For each strip its first row, and for each of its rows those of the extension that the taps meet."""
    [reach], [[spacing]], (length, size) = down.reach, down.spread, image.shape
    halo = len(reach) - height
    # Between the inner cuts all taps lie inside the image, so nothing is copied.
    cuts = {0, height, *(cut for cut in (-reach.start, length - halo - reach.start) if 0 < cut < height)}
    for first, stop in pairwise(sorted(cuts)):
        rows = down.boundaries[0].read(image, 0, reach.start + first, reach.start + stop + halo)
        windows = _view(rows, (stop - first, len(down.taps.points), size), (size, spacing * size, 1))
        for start in range(0, stop - first, most):
            yield first + start, windows[start : start + most]


def _runs(arrays: Sequence[Array]) -> list[tuple[slice, Array]]:
    """The arrays stacked in place, as far as they follow one another in a block of memory, each with its range."""
    shape, size = arrays[0].shape, arrays[0].nbytes
    origins = [(id(x.base), x.strides, x.ctypes.data - i * size) for i, x in enumerate(arrays)]
    cuts = [0, *(i for i in range(1, len(arrays)) if origins[i] != origins[i - 1]), len(arrays)]
    return [
        (slice(i, j), as_strided(arrays[i], (j - i, *shape), (size, *arrays[i].strides))) for i, j in pairwise(cuts)
    ]


@lru_cache(maxsize=32)
def _extension(across: Filtering, inner: int) -> tuple[slice, Array, Array]:
    """In a row of the extension: where the signal lies, and which numbers outside it are copies of which."""
    [reach], [length] = across.reach, across.fine.shape
    inside = slice(-reach.start * inner, (length - reach.start) * inner)
    # Counted from 1, since an extension by zeros copies nothing.
    places = np.arange(inside.start + 1, inside.stop + 1).reshape(length, inner)
    sources = across.boundaries[0].read(places, 0, reach.start, reach.stop).ravel() - 1
    margins = np.flatnonzero((sources >= 0) & (sources != np.arange(len(sources))))
    return inside, margins, sources[margins]


def _view(x: Array, shape: Sequence[int], steps: Sequence[int]) -> Array:
    """With strides counted in numbers. NumPy checks that the view stays inside x."""
    return np.ndarray(shape, x.dtype, x, strides=[step * x.itemsize for step in steps])
