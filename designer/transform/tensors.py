"""Products that stay exact under PyTorch's modes. This is imported only once the user has imported torch."""

from collections.abc import Sequence

import torch
from torch import Tensor


def is_recording() -> bool:
    """Whether operations are being recorded as a graph, by the compiler, an exporter or the tracer."""
    return bool(torch.compiler.is_compiling() or torch.jit.is_tracing())


def combined(matrix: Tensor, terms: Sequence[Tensor]) -> Tensor:
    """For each row of the matrix, the sum of the terms weighted by it, stacked along a new first axis.

    A matrix product is the fastest way on a CPU. But a GPU may round its operands, and so may a recorded product that
    is later run under autocast. There the terms are added one by one, which a compiler fuses.
    """
    if matrix.device.type != "cpu" or is_recording():
        return _added(matrix, terms)
    stack = torch.stack(list(terms))
    with torch.autocast("cpu", enabled=False):
        sums = matrix @ stack.flatten(1)
    return sums.reshape(len(matrix), *stack.shape[1:])


def _added(matrix: Tensor, terms: Sequence[Tensor]) -> Tensor:
    for _ in range(terms[0].ndim):
        matrix = matrix.unsqueeze(-1)
    columns = matrix.unbind(1)
    total = columns[0] * terms[0]
    for i in range(1, len(terms)):
        total = total + columns[i] * terms[i]
    return total
