"""The layer's stage for a bank in several variables: a table lists the sample that each tap meets."""

import math

import torch
from torch import Tensor

from designer.nn.extents import extents_of, only_inside, sources, with_zero, wrapped
from designer.transform.stage import FiniteStage
from designer.transform.tensors import combined


class Gathering:
    """The channels are stacked along a first axis. `axes` counts from the end; `lengths` is the signal's shape there.

    The signal gets one more sample along each axis, a zero, which stands for everything outside it.
    """

    def __init__(self, stage: FiniteStage, ndim: int) -> None:
        self.axes = tuple(axis - ndim for axis in stage.site.axes)
        self.extents = extents_of(stage)
        self.signal_corner = stage.site.grid.corner
        self.signal_cell = stage.site.grid.cell
        self.band_corner = stage.bands.corner
        self.basis = stage.bands.basis
        self.analysis_lags = stage.analysis.taps.mapped(stage.site.spread).points
        self.synthesis_lags = stage.synthesis.taps.mapped(stage.site.spread).points
        self.last_axes = tuple(range(-len(self.axes), 0))

    def split(self, x: Tensor, taps: Tensor) -> Tensor:
        lengths = [x.shape[axis] for axis in self.axes]
        cells = self._cells(self.analysis_lags, lengths, x.device)
        chosen = [sources(extent.boundary, cells[i], lengths[i]) for i, extent in enumerate(self.extents)]
        table = _raveled(chosen, lengths)
        for axis in self.axes:
            x = with_zero(x, axis)
        flat = x.movedim(self.axes, self.last_axes).flatten(-len(self.axes))
        met = flat.index_select(-1, table.flatten()).reshape(*flat.shape[:-1], *table.shape)
        bands = combined(taps, met.unbind(-table.ndim))
        return bands.movedim(self.last_axes, self.axes)

    def merge(self, bands: Tensor, taps: Tensor, lengths: list[int]) -> Tensor:
        cells = self._cells(self.synthesis_lags, lengths, bands.device)
        targets = []
        for i, extent in enumerate(self.extents):
            if extent.boundary.mode == "periodic":
                cells[i] = wrapped(cells[i], extent.boundary.period(lengths[i]))
            targets.append(only_inside(cells[i], lengths[i]))
        table = _raveled(targets, lengths)
        shares = combined(taps.T, bands.movedim(self.axes, self.last_axes).unbind())
        shares = shares.movedim(0, -table.ndim).flatten(-table.ndim)
        sides = [length + 1 for length in lengths]
        flat = shares.new_zeros(*shares.shape[:-1], math.prod(sides))
        flat = flat.scatter_add(-1, table.flatten().expand_as(shares), shares)
        y = flat.reshape(*flat.shape[:-1], *sides).movedim(self.last_axes, self.axes)
        for i, axis in enumerate(self.axes):
            y = y.narrow(axis, 0, lengths[i])
        return y

    def _cells(self, lags: list[tuple[int, ...]], lengths: list[int], device: torch.device) -> list[Tensor]:
        """For each axis, the index along it of the sample that each tap meets at each coefficient."""
        counts = [extent.band_length(lengths[i]) for i, extent in enumerate(self.extents)]
        indices = torch.meshgrid([torch.arange(count, device=device) for count in counts], indexing="ij")
        # The point of the lattice in each cell, as `Grid.point` finds it.
        point = [torch.zeros_like(index) for index in indices]
        for i, row in enumerate(self.basis):
            times = indices[i] - (point[i] - self.band_corner[i]) // row[i]
            point = [coordinate + times * row[k] for k, coordinate in enumerate(point)]
        cells = []
        for i in range(len(point)):
            met = torch.stack([point[i] + lag[i] for lag in lags])
            cells.append((met - self.signal_corner[i]) // self.signal_cell[i])
        return cells


def _raveled(indices: list[Tensor], lengths: list[int]) -> Tensor:
    """The indices into a flattened array that has one more sample along each axis."""
    flat = indices[0]
    for i in range(1, len(indices)):
        flat = flat * (lengths[i] + 1) + indices[i]
    return flat
