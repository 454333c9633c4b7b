"""The layer's stage for a bank in one variable: each tap meets a slice of the extended signal.

It uses only plain slices and sums, which every device and exporter knows and a compiler fuses.
"""

import torch
from torch import Tensor

from designer.nn.extents import extents_of, sources, with_zero
from designer.transform.boundaries import PERIODIC, ZERO, Boundary
from designer.transform.stage import FiniteStage
from designer.transform.tensors import combined


class Sliding:
    """Coefficient j is the sum over i of taps[i] x[step j + lags[i]]. The channels are stacked along a first axis.

    `axes` counts from the end, and `lengths` holds the signal's length along it.
    """

    def __init__(self, stage: FiniteStage, ndim: int) -> None:
        self.axis = stage.site.axes[0] - ndim
        self.axes = (self.axis,)
        self.extents = extents_of(stage)
        self.boundary = self.extents[0].boundary
        self.beyond = PERIODIC if self.boundary.mode == "periodic" else ZERO
        cell = stage.site.grid.cell[0]
        self.step = stage.bands.cell[0] // cell
        self.spacing = stage.site.spread[0][0] // cell
        first = stage.bands.corner[0] // cell
        self.analysis_lags = [first + self.spacing * n for (n,) in stage.analysis.taps.points]
        self.synthesis_lags = [first + self.spacing * n for (n,) in stage.synthesis.taps.points]

    def split(self, x: Tensor, taps: Tensor) -> Tensor:
        lags = self.analysis_lags
        count = self.extents[0].band_length(x.shape[self.axis])
        rows = count + (lags[-1] - lags[0]) // self.step
        x = self._extended(x, self.boundary, lags[0], self.step * rows)
        phases = x.unflatten(self.axis, (rows, self.step)).unbind(self.axis)
        slices = []
        for lag in lags:
            advance = (lag - lags[0]) // self.step
            slices.append(phases[(lag - lags[0]) % self.step].narrow(self.axis, advance, count))
        return combined(taps, slices)

    def merge(self, bands: Tensor, taps: Tensor, lengths: list[int]) -> Tensor:
        """Every step-th sample of the signal is one phase. A tap adds to one phase only, and delays the bands there."""
        rows = (lengths[0] + self.step - 1) // self.step
        delays = [lag // self.step for lag in self.synthesis_lags]
        bands = self._extended(bands, self.beyond, -delays[-1], rows + delays[-1] - delays[0])
        shares = combined(taps.T, bands.unbind()).unbind()
        phases = [torch.zeros_like(shares[0].narrow(self.axis, 0, rows))] * self.step
        for i, lag in enumerate(self.synthesis_lags):
            share = shares[i].narrow(self.axis, delays[-1] - delays[i], rows)
            phases[lag % self.step] = phases[lag % self.step] + share
        y = torch.stack(phases, self.axis).flatten(self.axis - 1, self.axis)
        return y.narrow(self.axis, 0, lengths[0])

    def _extended(self, x: Tensor, boundary: Boundary, first: int, count: int) -> Tensor:
        """So many samples of the extension, from `first` on. As `Boundary.read`, but lengths may be symbols."""
        chosen = sources(boundary, first + torch.arange(count, device=x.device), x.shape[self.axis])
        if boundary.mode == "zero":
            x = with_zero(x, self.axis)
        return x.index_select(self.axis, chosen)
