"""The layer against a grouped conv2d with the same filters: forward plus backward, on one thread. It needs PyTorch.

    python scripts/benchmark_layer.py

The baseline pads periodically and runs one conv2d a level, with a group for each channel and a kernel for each band.
Both are given the gradients of their outputs, so that no loss is timed.
"""

import time
from collections.abc import Callable
from itertools import product

import torch
from torch import Tensor, nn

import designer
from designer.transform.prepared import prepared

LEVELS, REPEATS = 2, 7
SHAPES = ((8, 3, 256, 256), (32, 64, 28, 28))
BANKS = ("haar", "db2", "dhrs-2.16", "db4")


class GroupedConvolution(nn.Module):
    def __init__(self, name: str, channels: int, undecimated: bool, learn: bool) -> None:
        super().__init__()
        stencil = prepared(designer.load(name), "periodic", undecimated).analysis
        taps = torch.tensor(stencil.matrix, dtype=torch.float32)
        kernels = torch.einsum("ai,bj->abij", taps, taps).flatten(0, 1).unsqueeze(1)
        self.kernels = nn.Parameter(kernels, requires_grad=learn)
        self.channels = channels
        self.undecimated = undecimated
        self.start, self.end = stencil.start[0], stencil.end[0]

    def forward(self, x: Tensor) -> tuple[Tensor, list[Tensor]]:
        weight = self.kernels.repeat(self.channels, 1, 1, 1)
        details = []
        for level in range(LEVELS):
            step, spacing = (1, 2**level) if self.undecimated else (2, 1)
            margins = (-spacing * self.start, spacing * self.end - step + 1)
            if any(margins):
                x = nn.functional.pad(x, margins * 2, mode="circular")
            bands = nn.functional.conv2d(x, weight, stride=step, dilation=spacing, groups=self.channels)
            bands = bands.unflatten(1, (self.channels, -1))
            lowpass, rest = bands.split([1, len(self.kernels) - 1], 2)
            x = lowpass.squeeze(2)
            details.append(rest)
        return x, details


def step_of(module: nn.Module, x: Tensor, gradients: list[Tensor]) -> Callable[[], tuple[Tensor, ...]]:
    inputs = [x, *(parameter for parameter in module.parameters() if parameter.requires_grad)]

    def step() -> tuple[Tensor, ...]:
        lowpass, details = module(x)
        return torch.autograd.grad([lowpass, *details], inputs, gradients)

    return step


def milliseconds(name: str, shape: tuple[int, ...], undecimated: bool, learn: bool) -> list[float]:
    """The best CPU times of the layer and of the baseline, which take turns."""
    x = torch.randn(shape, requires_grad=True)
    layer = designer.nn.Transform(name, LEVELS, undecimated=undecimated, learn=learn)
    baseline = GroupedConvolution(name, shape[1], undecimated, learn)
    with torch.no_grad():
        lowpass, details = layer(x)
        torch.testing.assert_close((lowpass, details), baseline(x), atol=1e-4, rtol=0)
    steps = [step_of(module, x, [lowpass, *details]) for module in (layer, baseline)]
    torch.testing.assert_close(steps[0]()[0], steps[1]()[0], atol=1e-4, rtol=0)
    best = [float("inf")] * len(steps)
    for _ in range(REPEATS):
        for i, step in enumerate(steps):
            start = time.process_time()
            step()
            best[i] = min(best[i], 1000 * (time.process_time() - start))
    return best


def main() -> None:
    print("| Input | Bank | Transform | Layer, ms | Speed-up | Speed-up, learning |")
    print("| --- " * 6 + "|")
    for shape, name, undecimated in product(SHAPES, BANKS, (False, True)):
        ours, theirs = milliseconds(name, shape, undecimated, learn=False)
        learning, their_learning = milliseconds(name, shape, undecimated, learn=True)
        transform = "undecimated" if undecimated else "decimated"
        figures = f"{ours:.0f} | {theirs / ours:.1f} | {their_learning / learning:.1f}"
        print(f"| {shape} | `{name}` | {transform} | {figures} |", flush=True)


if __name__ == "__main__":
    torch.set_num_threads(1)
    main()
