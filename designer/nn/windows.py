"""A separable level on the CPU, where short filters are bound by memory and each pass over it counts.

One copy stacks the samples that each tap meets, and one matrix product filters them. Short filters go along several
axes in one such pass. Signals are (batch, *sides), and details (batch, bands, *sides).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise, product

import torch
from torch import Tensor

from designer.nn.extents import Extent
from designer.nn.sliding import Sliding
from designer.transform.boundaries import ZERO, Boundary

_JOINT_TAPS = 9
"""Up to so many taps, a tensor product of filters is faster than its factors one after the other."""
_DENSE_LENGTH = 64
"""Up to this length of an axis, its rows are too short to be copied fast, and a full matrix is cheap."""


@dataclass(frozen=True)
class Footprint:
    """One side's taps along one axis. The signal is filled with zeros to a multiple of `multiple`, then extended."""

    axis: int
    extent: Extent
    lags: range
    step: int
    boundary: Boundary
    multiple: int

    def extended(self, x: Tensor) -> Tensor:
        length = x.shape[self.axis]
        stop = self.lags[-1] + self.step * (self.extent.band_length(length) - 1) + 1
        x = ZERO.read(x, self.axis, 0, self._filled(length))
        return self.boundary.read(x, self.axis, self.lags[0], stop)

    def folded(self, y: Tensor, length: int) -> Tensor:
        """The transpose of `extended`."""
        y = self.boundary.fold(y, self.axis, self.lags[0], self._filled(length))
        return y.narrow(self.axis, 0, length)

    def viewed(self, x: Tensor) -> Tensor:
        """A view of an extension, with the samples that each coefficient meets along a new last axis."""
        return x.unfold(self.axis, self.width, self.step)[..., :: self.lags.step]

    @property
    def width(self) -> int:
        return self.lags[-1] - self.lags[0] + 1

    def _filled(self, length: int) -> int:
        return length + -length % self.multiple


def analysis_window(stage: Sliding, ndim: int) -> Footprint:
    lags = range(stage.analysis_lags[0], stage.analysis_lags[-1] + 1, stage.spacing)
    return Footprint(1 + ndim + stage.axis, stage.extents[0], lags, stage.step, stage.boundary, 1)


def synthesis_window(stage: Sliding, ndim: int) -> Footprint:
    """Synthesis is the transpose of a correlation that sees zeros wherever the inverse drops samples."""
    lags = range(stage.synthesis_lags[0], stage.synthesis_lags[-1] + 1, stage.spacing)
    return Footprint(1 + ndim + stage.axis, stage.extents[0], lags, stage.step, stage.beyond, stage.boundary.multiple)


class StackedPass:
    """Filters along the axes of some windows at once. Each signal's channels follow one another along the batch."""

    def __init__(self, windows: Sequence[Footprint], taps: Sequence[Tensor], sides: Sequence[int]) -> None:
        self.windows = windows
        self.matrix = reduce(torch.kron, taps)
        self.sides = sides
        steps = math.prod(window.step for window in windows)
        self.growth = len(self.matrix) / steps
        self.peak_growth = max(self.matrix.shape) / steps

    def forward(self, x: Tensor) -> Tensor:
        ndim = x.ndim
        for window in self.windows:
            x = window.extended(x)
        for window in self.windows:
            x = window.viewed(x)
        stack = x.permute(0, *range(ndim, x.ndim), *range(1, ndim)).contiguous()
        bands = _times_each(self.matrix, stack.reshape(len(x), self.matrix.shape[1], -1))
        return bands.reshape(-1, *x.shape[1:ndim])

    def transpose(self, bands: Tensor) -> Tensor:
        sides = bands.shape[1:]
        shares = _times_each(self.matrix.T, bands.reshape(-1, len(self.matrix), math.prod(sides)))
        y = self._overlaid(shares.reshape(*shares.shape[:2], *sides))
        for window in self.windows:
            y = window.folded(y, self.sides[window.axis - 1])
        return y

    def _overlaid(self, shares: Tensor) -> Tensor:
        """The sum of the taps' shares, each on the samples of the extension that its tap meets."""
        shape = [len(shares), *shares.shape[2:]]
        slices = [[slice(None)] for _ in shape]
        for window in self.windows:
            span = window.step * (shape[window.axis] - 1) + 1
            shape[window.axis] = span + window.width - 1
            starts = range(0, window.width, window.lags.step)
            slices[window.axis] = [slice(start, start + span, window.step) for start in starts]
        # Where each sample meets just one tap, as for Haar's bank, there is nothing to add to.
        tiles = all(len(window.lags) == window.step for window in self.windows)
        y = shares.new_empty(shape) if tiles else shares.new_zeros(shape)
        for key, share in zip(product(*slices), shares.unbind(1), strict=True):
            if tiles:
                y[key] = share
            else:
                y[key].add_(share)
        return y


class DensePass:
    """The same along one short axis, as a product with the whole matrix of the filters and the boundary."""

    def __init__(self, window: Footprint, taps: Tensor, sides: Sequence[int]) -> None:
        self.axis = window.axis
        self.channels = len(taps)
        self.length = sides[window.axis - 1]
        units = torch.eye(self.length, dtype=taps.dtype, device=taps.device)
        responses = StackedPass([replace(window, axis=1)], [taps], [self.length]).forward(units)
        self.matrix = responses.reshape(self.length, -1).T.contiguous()
        self.growth = self.peak_growth = len(self.matrix) / self.length

    def forward(self, x: Tensor) -> Tensor:
        bands = _times_along(self.matrix, x, self.axis)
        bands = bands.reshape(*x.shape[: self.axis], self.channels, -1, *x.shape[self.axis + 1 :])
        bands = bands.movedim(self.axis, 1)
        return bands.reshape(-1, *bands.shape[2:])

    def transpose(self, bands: Tensor) -> Tensor:
        joined = bands.reshape(-1, self.channels, *bands.shape[1:]).movedim(1, self.axis)
        joined = joined.reshape(*joined.shape[: self.axis], -1, *bands.shape[self.axis + 1 :])
        return _times_along(self.matrix.T, joined, self.axis)


class Correlation:
    """The map from signals of these sides to their low-pass band and details, and its transpose."""

    def __init__(self, windows: Sequence[Footprint], taps: Sequence[Tensor], sides: Sequence[int]) -> None:
        self.dtype = taps[0].dtype
        self.sides = tuple(sides)
        self.passes: list[StackedPass | DensePass] = []
        for group in _groups(windows):
            window = windows[group.start]
            if len(windows[group]) == 1 and sides[window.axis - 1] <= _DENSE_LENGTH:
                self.passes.append(DensePass(window, taps[group.start], self.sides))
            else:
                self.passes.append(StackedPass(windows[group], taps[group], self.sides))

    @property
    def peak_size(self) -> int:
        """About the most numbers that one signal takes at once."""
        size = largest = float(math.prod(self.sides))
        for each in self.passes:
            largest = max(largest, size * each.peak_growth)
            size *= each.growth
        return math.ceil(largest)

    def forward(self, x: Tensor) -> tuple[Tensor, Tensor]:
        bands = x.to(self.dtype)
        for each in self.passes:
            bands = each.forward(bands)
        bands = bands.reshape(len(x), -1, *bands.shape[1:])
        return bands[:, 0], bands[:, 1:]

    def transpose(self, lowpass: Tensor, details: Tensor) -> tuple[Tensor]:
        bands = torch.cat([lowpass.unsqueeze(1), details], 1)
        y = bands.reshape(-1, *lowpass.shape[1:]).to(self.dtype)
        for each in reversed(self.passes):
            y = each.transpose(y)
        return (y,)


def _groups(windows: Sequence[Footprint]) -> list[slice]:
    """The windows in runs that are short enough for one pass."""
    starts = []
    joint_taps = math.inf
    for i, window in enumerate(windows):
        joint_taps *= len(window.lags)
        if joint_taps > _JOINT_TAPS:
            starts.append(i)
            joint_taps = len(window.lags)
    return [slice(start, stop) for start, stop in pairwise([*starts, len(windows)])]


def _times_each(matrix: Tensor, stacks: Tensor) -> Tensor:
    with torch.autocast("cpu", enabled=False):
        return torch.bmm(matrix.expand(len(stacks), -1, -1), stacks)


def _times_along(matrix: Tensor, x: Tensor, axis: int) -> Tensor:
    """The matrix applied to each line of x along the axis."""
    before, after = x.shape[:axis], x.shape[axis + 1 :]
    if after:
        products = _times_each(matrix, x.reshape(math.prod(before), x.shape[axis], -1))
    else:
        products = _times_each(x.reshape(-1, x.shape[axis]), matrix.T.unsqueeze(0))
    return products.reshape(*before, len(matrix), *after)
