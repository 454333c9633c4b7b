"""Running a correlation on a few signals at a time, with its transpose as its gradient.

A chunk goes through a whole level while it is in the cache, and nothing is kept for the backward pass.
"""

from typing import Any

import torch
from torch import Tensor

from designer.nn.windows import Correlation

_STACK = 2**21
"""The most numbers that a chunk takes at once, for each thread."""


class InChunks(torch.autograd.Function):
    """`apply(correlation, is_transposed, *inputs)` gives the outputs, in the type of the first input."""

    @staticmethod
    def forward(context: Any, correlation: Correlation, is_transposed: bool, *inputs: Tensor) -> tuple[Tensor, ...]:
        context.correlation = correlation
        context.is_transposed = is_transposed
        run = correlation.transpose if is_transposed else correlation.forward
        batch = len(inputs[0])
        dtype = inputs[0].dtype
        size = max(_STACK * torch.get_num_threads() // correlation.peak_size, 1)
        outputs: list[Tensor] = []
        for start in range(0, batch, size):
            chunk = slice(start, start + size)
            parts = run(*[x[chunk] for x in inputs])
            if not outputs:
                outputs = [part.new_empty((batch, *part.shape[1:]), dtype=dtype) for part in parts]
            for output, part in zip(outputs, parts, strict=True):
                output[chunk] = part
        return tuple(outputs)

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor | None, ...]:
        return None, None, *InChunks.apply(context.correlation, not context.is_transposed, *gradients)

    @staticmethod
    def jvp(context: Any, *tangents: Tensor | None) -> tuple[Tensor, ...]:
        return InChunks.apply(context.correlation, context.is_transposed, *tangents[2:])
