"""Running a linear map on a few signals at a time, with its transpose as its gradient.

Short filters are bound by memory. A chunk goes through a whole level while it is in the cache, and nothing is kept
for the backward pass.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import torch
from torch import Tensor

_CHUNK = 2**17
"""The samples that each thread takes at once."""


@dataclass(frozen=True)
class LinearMap:
    """A map between tuples of tensors whose first axis is a batch, its transpose, and the samples in one signal."""

    forward: Callable[..., Sequence[Tensor]]
    transpose: Callable[..., Sequence[Tensor]]
    samples: int


def in_chunks(linear: LinearMap, *inputs: Tensor) -> tuple[Tensor, ...]:
    """The map's outputs, in the type of the first input."""
    return _InChunks.apply(linear, *inputs)


class _InChunks(torch.autograd.Function):
    generate_vmap_rule = True

    @staticmethod
    def forward(linear: LinearMap, *inputs: Tensor) -> tuple[Tensor, ...]:
        batch = len(inputs[0])
        size = max(batch, 1)
        if inputs[0].device.type == "cpu":
            size = math.ceil(_CHUNK * torch.get_num_threads() / linear.samples)
        outputs: list[Tensor] = []
        for start in range(0, max(batch, 1), size):
            chunk = slice(start, start + size)
            parts = linear.forward(*[x[chunk] for x in inputs])
            if not outputs:
                outputs = [part.new_empty((batch, *part.shape[1:]), dtype=inputs[0].dtype) for part in parts]
            for output, part in zip(outputs, parts, strict=True):
                output[chunk] = part
        return tuple(outputs)

    @staticmethod
    def setup_context(context: Any, inputs: tuple[Any, ...], output: tuple[Tensor, ...]) -> None:
        context.linear = inputs[0]

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor | None, ...]:
        linear = context.linear
        transposed = LinearMap(linear.transpose, linear.forward, linear.samples)
        return None, *in_chunks(transposed, *gradients)

    @staticmethod
    def jvp(context: Any, _: None, *tangents: Tensor) -> tuple[Tensor, ...]:
        return in_chunks(context.linear, *tangents)
