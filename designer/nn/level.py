"""One level of the layer: a stage for each factor. Signals are (batch, *sides), and details (batch, bands, *sides)."""

import math
from collections.abc import Sequence

import torch
from torch import Tensor

from designer.nn.chunks import InChunks
from designer.nn.gathering import Gathering
from designer.nn.sliding import Sliding
from designer.nn.windows import Correlation, analysis_window, synthesis_window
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
        sliding = [stage for stage in self.stages if isinstance(stage, Sliding)]
        self._is_separable = len(sliding) == len(self.stages)
        self._analysis_windows = [analysis_window(stage, ndim) for stage in sliding]
        self._synthesis_windows = [synthesis_window(stage, ndim) for stage in sliding]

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

    def split(self, x: Tensor, taps: list[Tensor]) -> tuple[Tensor, Tensor]:
        """The low-pass band and the details, in the type of x."""
        if not self._takes_windows(x):
            lowpass, details = self._split_by_stages(x, taps)
        elif _are_constant(taps):
            lowpass, details = InChunks.apply(Correlation(self._analysis_windows, taps, x.shape[1:]), False, x)
        else:
            lowpass, details = Correlation(self._analysis_windows, taps, x.shape[1:]).forward(x)
        return lowpass.to(x.dtype).contiguous(), details.to(x.dtype).contiguous()

    def merge(self, lowpass: Tensor, details: Tensor, taps: list[Tensor], sides: Sequence[int]) -> Tensor:
        """The signal with these sides, in the type of the bands."""
        if not self._takes_windows(lowpass):
            x = self._merge_by_stages(lowpass, details, taps, sides)
        elif _are_constant(taps):
            [x] = InChunks.apply(Correlation(self._synthesis_windows, taps, sides), True, lowpass, details)
        else:
            [x] = Correlation(self._synthesis_windows, taps, sides).transpose(lowpass, details)
        return x.to(lowpass.dtype).contiguous()

    def _takes_windows(self, x: Tensor) -> bool:
        """Whether the fast way for the CPU applies. Both ways give the same numbers."""
        return not is_recording() and self._is_separable and x.device.type == "cpu" and x.numel() > 0

    def _split_by_stages(self, x: Tensor, taps: list[Tensor]) -> tuple[Tensor, Tensor]:
        # The last stage goes first, so that the channels come out in the order of the bands' keys.
        bands = x.to(taps[0].dtype)
        for i in reversed(range(len(self.stages))):
            bands = self.stages[i].split(bands, taps[i])
        bands = bands.flatten(0, len(self.stages) - 1)
        return bands[0], bands[1:].movedim(0, 1)

    def _merge_by_stages(self, lowpass: Tensor, details: Tensor, taps: list[Tensor], sides: Sequence[int]) -> Tensor:
        bands = torch.cat([lowpass.unsqueeze(0), details.movedim(1, 0)]).to(taps[0].dtype)
        bands = bands.reshape(*self.channels, *lowpass.shape)
        for i, stage in enumerate(self.stages):
            bands = stage.merge(bands, taps[i], [sides[axis] for axis in stage.axes])
        return bands


def _are_constant(taps: list[Tensor]) -> bool:
    """Whether no derivative reaches the taps. Under `torch.func` that cannot be told, and they may be mapped too."""
    if torch._C._are_functorch_transforms_active():
        return False
    for matrix in taps:
        if matrix.requires_grad or torch.autograd.forward_ad.unpack_dual(matrix).tangent is not None:
            return False
    return True
