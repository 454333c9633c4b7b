"""One level of the layer: a stage for each factor. Signals are (batch, *sides), and details (batch, bands, *sides)."""

import math
from collections.abc import Sequence
from functools import partial

import torch
from torch import Tensor

from designer.nn.chunks import LinearMap, in_chunks
from designer.nn.gathering import Gathering
from designer.nn.sliding import Sliding
from designer.transform.stage import FiniteStage
from designer.transform.tensors import is_recording


class LayerLevel:
    """`taps` is always a matrix for each stage, in the type that the sums are taken in."""

    def __init__(self, stages: Sequence[FiniteStage], ndim: int) -> None:
        self.channels = [stage.channels for stage in stages]
        self.detail_bands = math.prod(self.channels) - 1
        self.stages: list[Sliding | Gathering] = []
        for stage in stages:
            if len(stage.site.axes) == 1:
                self.stages.append(Sliding(stage, ndim))
            else:
                self.stages.append(Gathering(stage, ndim))
        self._has_transposes = all(isinstance(stage, Sliding) for stage in self.stages)

    def band_sides(self, sides: Sequence[int]) -> list[int]:
        changed = list(sides)
        for stage in self.stages:
            for i, axis in enumerate(stage.axes):
                changed[axis] = stage.extents[i].band_length(sides[axis])
        return changed

    def longest_sides(self, band_sides: Sequence[int]) -> list[int]:
        changed = list(band_sides)
        for stage in self.stages:
            for i, axis in enumerate(stage.axes):
                changed[axis] = stage.extents[i].longest_signal(band_sides[axis])
        return changed

    def split(self, x: Tensor, taps: list[Tensor]) -> tuple[Tensor, ...]:
        """The low-pass band and the details."""
        if not self._runs_in_chunks(taps):
            lowpass, details = self._split("split", taps, x)
            return lowpass.to(x.dtype), details.to(x.dtype).contiguous()
        sides = x.shape[1:]
        forward = partial(self._split, "split", taps)
        transpose = partial(self._merge, "split_transposed", taps, sides)
        return in_chunks(LinearMap(forward, transpose, math.prod(sides)), x)

    def merge(self, lowpass: Tensor, details: Tensor, taps: list[Tensor], sides: Sequence[int]) -> Tensor:
        """The signal with these sides."""
        if not self._runs_in_chunks(taps):
            [x] = self._merge("merge", taps, sides, lowpass, details)
            return x.to(lowpass.dtype).contiguous()
        forward = partial(self._merge, "merge", taps, sides)
        transpose = partial(self._split, "merge_transposed", taps)
        [x] = in_chunks(LinearMap(forward, transpose, math.prod(sides)), lowpass, details)
        return x

    def _runs_in_chunks(self, taps: list[Tensor]) -> bool:
        """Otherwise PyTorch finds the gradients, those of the taps included."""
        if is_recording() or not self._has_transposes:
            return False
        return all(map(is_constant, taps))

    def _split(self, method: str, taps: list[Tensor], x: Tensor) -> tuple[Tensor, Tensor]:
        # The last stage goes first, so that the channels come out in the order of the bands' keys.
        bands = x.to(taps[0].dtype)
        for i in reversed(range(len(self.stages))):
            bands = getattr(self.stages[i], method)(bands, taps[i])
        bands = bands.flatten(0, len(self.stages) - 1)
        return bands[0], bands[1:].movedim(0, 1)

    def _merge(
        self, method: str, taps: list[Tensor], sides: Sequence[int], lowpass: Tensor, details: Tensor
    ) -> tuple[Tensor]:
        bands = torch.cat([lowpass.unsqueeze(0), details.movedim(1, 0)]).to(taps[0].dtype)
        bands = bands.reshape(*self.channels, *lowpass.shape)
        for i, stage in enumerate(self.stages):
            lengths = [sides[axis] for axis in stage.axes]
            bands = getattr(stage, method)(bands, taps[i], lengths)
        return (bands,)


def is_constant(taps: Tensor) -> bool:
    """Whether no derivative is being taken with respect to the taps."""
    return not taps.requires_grad and torch.autograd.forward_ad.unpack_dual(taps).tangent is None
