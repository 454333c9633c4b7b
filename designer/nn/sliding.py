"""The layer's stage for a bank in one variable: each tap meets a slice of the extended signal."""

import torch
from torch import Tensor

from designer.nn.extents import extended, extents_of
from designer.transform.boundaries import PERIODIC, ZERO, Boundary
from designer.transform.stage import FiniteStage
from designer.transform.tensors import combined, is_recording


class Sliding:
    """Coefficient j is the sum over i of taps[i] x[step j + lags[i]]. The channels are stacked along a first axis.

    `axes` counts from the end, and `lengths` is always the signal's length along it.
    """

    def __init__(self, stage: FiniteStage, ndim: int) -> None:
        self.axis = stage.site.axes[0] - ndim
        self.axes = (self.axis,)
        self.extents = extents_of(stage)
        self.boundary = self.extents[0].boundary
        self.beyond = PERIODIC if self.boundary.mode == "periodic" else ZERO
        cell = self.extents[0].fine
        self.step = self.extents[0].coarse // cell
        first = stage.bands.corner[0] // cell
        spacing = stage.site.spread[0][0] // cell
        self.analysis_lags = [first + spacing * n for (n,) in stage.analysis.taps.points]
        self.synthesis_lags = [first + spacing * n for (n,) in stage.synthesis.taps.points]

    def split(self, x: Tensor, taps: Tensor) -> Tensor:
        return self._correlated(x, taps, self.analysis_lags, self.boundary, x.shape[self.axis])

    def merge(self, bands: Tensor, taps: Tensor, lengths: list[int]) -> Tensor:
        return self._convolved(bands, taps, self.synthesis_lags, 0, lengths[0])

    def split_transposed(self, bands: Tensor, taps: Tensor, lengths: list[int]) -> Tensor:
        lags = self.analysis_lags
        first = 0
        stop = self.boundary.period(lengths[0])
        if self.boundary.mode == "symmetric":
            first = lags[0]
            stop = self.step * (bands.shape[self.axis] - 1) + lags[-1] + 1
        y = self._convolved(bands, taps, lags, first, stop - first)
        return self.boundary.fold(y, y.ndim + self.axis, first, lengths[0])

    def merge_transposed(self, y: Tensor, taps: Tensor) -> Tensor:
        length = y.shape[self.axis]
        filled = extended(y, self.axis, ZERO, 0, self.boundary.period(length))
        return self._correlated(filled, taps, self.synthesis_lags, self.beyond, length)

    def _correlated(self, x: Tensor, taps: Tensor, lags: list[int], boundary: Boundary, length: int) -> Tensor:
        count = self.extents[0].band_length(length)
        span = self.step * (count - 1) + 1
        x = extended(x, self.axis, boundary, lags[0], lags[-1] + span)
        if self._tiles(lags):
            return combined(taps, x.unflatten(self.axis, (count, self.step)).movedim(self.axis, 0))
        return combined(taps, [self._sliced(x, lag - lags[0], span, self.step) for lag in lags])

    def _convolved(self, bands: Tensor, taps: Tensor, lags: list[int], first: int, count: int) -> Tensor:
        """The sum of the upsampled and filtered bands, at `count` positions from `first` on.

        Every step-th position is one phase. A tap adds to one phase only, and there it delays the bands.
        """
        rows = (count + self.step - 1) // self.step
        delays = [(lag - first) // self.step for lag in lags]
        bands = extended(bands, self.axis, self.beyond, -delays[-1], rows - delays[0])
        shares = combined(taps.T, bands).unbind()
        phases: list[Tensor | None] = [None] * self.step
        for i, lag in enumerate(lags):
            share = self._sliced(shares[i], delays[-1] - delays[i], rows, 1)
            phase = (lag - first) % self.step
            phases[phase] = share if phases[phase] is None else phases[phase] + share
        return self._sliced(self._interleaved(phases, share), 0, count, 1)

    def _interleaved(self, phases: list[Tensor | None], like: Tensor) -> Tensor:
        if self.step == 1:
            return phases[0]
        filled = [torch.zeros_like(like) if phase is None else phase for phase in phases]
        return torch.stack(filled, self.axis).flatten(self.axis - 1, self.axis)

    def _tiles(self, lags: list[int]) -> bool:
        """Whether each sample meets just one tap, as for Haar's bank. Then the slices need no stacking."""
        return len(lags) == self.step and not is_recording()

    def _sliced(self, x: Tensor, start: int, span: int, step: int) -> Tensor:
        later_axes = (slice(None),) * (-1 - self.axis)
        return x[(..., slice(start, start + span, step), *later_axes)]
