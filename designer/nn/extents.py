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
    """From n samples the bands get `repeats` coefficients for each whole `hop` in n + `extra`."""

    boundary: Boundary
    hop: int
    repeats: int
    extra: int

    def band_length(self, length: int) -> int:
        return (length + self.extra) // self.hop * self.repeats

    def longest_signal(self, band_length: int) -> int:
        """The greatest length whose bands are no longer than this."""
        return (band_length // self.repeats + 1) * self.hop - 1 - self.extra


def extents_of(stage: FiniteStage) -> tuple[Extent, ...]:
    """One for each axis of a stage without a theta."""
    extents = []
    for i, boundary in enumerate(stage.site.boundaries):
        cell = stage.site.grid.cell[i]
        step = stage.bands.cell[i] // cell
        if boundary.mode == "periodic":
            extents.append(Extent(boundary, boundary.multiple, boundary.multiple // step, boundary.multiple - 1))
        else:
            covered = (stage.last_shift[i] - stage.bands.corner[i]) // cell
            extents.append(Extent(Boundary(boundary.mode), step, 1, covered + step - stage.site.grid.shape[i]))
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
