"""What a stage does to the length of one axis, and how the axis goes on past its ends.

A plan is laid out for one shape, in arithmetic that no compiler can follow. The layer reads these few whole numbers
from a plan once. They hold for every length, so that lengths may be symbols in a recorded graph.
"""

from dataclasses import dataclass

import torch
from torch import Tensor

from designer.transform.boundaries import Boundary
from designer.transform.stage import FiniteStage


@dataclass(frozen=True)
class Extent:
    """The signal's samples lie `fine` apart and the bands' `coarse` apart. The bands run on for `slack` more."""

    boundary: Boundary
    fine: int
    coarse: int
    slack: int

    def band_length(self, length: int) -> int:
        return (self.fine * self.boundary.period(length) + self.slack) // self.coarse + 1

    def longest_signal(self, band_length: int) -> int:
        """The greatest length whose bands are no longer than this."""
        most = (band_length * self.coarse - 1 - self.slack) // self.fine
        return most // self.boundary.multiple * self.boundary.multiple


def extents_of(stage: FiniteStage) -> tuple[Extent, ...]:
    """One for each axis of a stage without a theta."""
    extents = []
    for i, boundary in enumerate(stage.site.boundaries):
        if boundary.mode != "periodic":
            boundary = Boundary(boundary.mode)
        fine = stage.site.grid.cell[i]
        covered = stage.last_shift[i] - stage.bands.corner[i]
        slack = covered - fine * boundary.period(stage.site.grid.shape[i])
        extents.append(Extent(boundary, fine, stage.bands.cell[i], slack))
    return tuple(extents)


def sources(boundary: Boundary, positions: Tensor, length: int) -> Tensor:
    """The sample that the extension repeats at each position. In zero mode it is `length` outside the signal."""
    if boundary.mode == "zero":
        return only_inside(positions, length)
    if boundary.mode == "periodic":
        return wrapped(positions, boundary.period(length)).clamp(max=length - 1)
    return torch.minimum(wrapped(positions, 2 * length), wrapped(-1 - positions, 2 * length))


def only_inside(positions: Tensor, length: int) -> Tensor:
    """The positions, with `length` in place of those outside the signal."""
    return torch.where((positions >= 0) & (positions < length), positions, length)


def wrapped(positions: Tensor, period: int) -> Tensor:
    # As a tensor, since ONNX export takes no symbol for a modulus.
    return positions % torch.full_like(positions, period)


def with_zero(x: Tensor, axis: int) -> Tensor:
    """With one zero after the last sample along the axis."""
    return torch.cat([x, torch.zeros_like(x.narrow(axis, 0, 1))], axis)
