"""The transform against PyWavelets, on one thread, with the same 14-tap three-channel bank.

    python scripts/benchmark_transform.py

PyWavelets takes two channels at a time, so the bank runs in it as two wavelets whose inverses add. The second has an
idle channel. The plain baseline calls dwt and idwt for both. The lean one skips the idle channel wherever PyWavelets'
interface allows: in every inverse, and forward in one dimension.
"""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pywt
from threadpoolctl import threadpool_limits

import designer
from designer.transform.alignment import aligned
from designer.transform.boundaries import Array

LEVELS, REPEATS = 3, 7
SHAPES = ((2**20,), (2048, 2048))
MODES = {"periodic": "periodization", "symmetric": "symmetric"}


class Baseline:
    def __init__(self, bank: designer.Bank, mode: str, lean: bool) -> None:
        low, first, second = aligned(bank, centred=True, undecimated=False).synthesis.matrix
        self.pair = pywt.Wavelet(filter_bank=[low[::-1], first[::-1], low, first])
        self.third = pywt.Wavelet(filter_bank=[second[::-1], second[::-1], second, second])
        self.mode, self.lean = MODES[mode], lean

    def split(self, x: Array, axis: int) -> list[Array]:
        if self.lean and x.ndim == 1:
            return [*pywt.dwt(x, self.pair, self.mode), pywt.downcoef("a", x, self.third, self.mode)]
        return [*pywt.dwt(x, self.pair, self.mode, axis), pywt.dwt(x, self.third, self.mode, axis)[0]]

    def merge(self, bands: list[Array], axis: int) -> Array:
        x = pywt.idwt(bands[0], bands[1], self.pair, self.mode, axis)
        if self.lean:
            x += pywt.idwtn({"a": bands[2]}, self.third, self.mode, [axis])
        else:
            x += pywt.idwt(bands[2], None, self.third, self.mode, axis)
        return np.asarray(x)

    def decompose(self, x: Array) -> list[list[Array]]:
        levels = []
        for _ in range(LEVELS):
            bands = [x]
            for axis in range(x.ndim):
                bands = [part for band in bands for part in self.split(band, axis)]
            levels.append(bands[1:])
            x = bands[0]
        return [*levels, [x]]

    def reconstruct(self, levels: list[list[Array]]) -> Array:
        [x] = levels[-1]
        for details in reversed(levels[:-1]):
            bands = [x[tuple(map(slice, details[0].shape))], *details]
            for axis in reversed(range(x.ndim)):
                bands = [self.merge(bands[i : i + 3], axis) for i in range(0, len(bands), 3)]
            [x] = bands
        return x


def seconds(*tasks: Callable[[], Any]) -> Array:
    """The best CPU time of each task; they take turns, so that a busy spell hits all alike."""

    def once(task: Callable[[], Any]) -> float:
        start = time.process_time()
        task()
        return time.process_time() - start

    return np.min([[once(task) for task in tasks] for _ in range(REPEATS)], axis=0)


def allocated(task: Callable[[], Any]) -> int:
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    bank = designer.search(moments=4, generators=2, store=False).bank
    print(f"lengths {bank.properties['lengths']}, {LEVELS} levels, float64\n")
    print("| Size | Mode | Direction | Ours, ms | Speed-up, plain | Speed-up, lean | Peak memory / (input + output) |")
    print("| --- " * 7 + "|")
    for shape, mode in product(SHAPES, MODES):
        x = np.random.default_rng(0).standard_normal(shape)
        baselines = [Baseline(bank, mode, lean) for lean in (False, True)]
        ours, theirs = designer.decompose(x, bank, LEVELS, mode), baselines[0].decompose(x)
        forward = [partial(designer.decompose, x, bank, LEVELS, mode), *(partial(b.decompose, x) for b in baselines)]
        backward = [partial(designer.reconstruct, ours), *(partial(b.reconstruct, theirs) for b in baselines)]
        for task in forward[1:]:
            np.testing.assert_allclose(task()[-1][0], ours.lowpass, atol=1e-10)
        for task in backward:
            np.testing.assert_allclose(task(), x, atol=1e-10)

        stored = ours.size * x.itemsize
        for direction, tasks, given in (("analysis", forward, x.nbytes), ("synthesis", backward, stored)):
            mine, plain, lean = 1000 * seconds(*tasks)
            memory = (given + allocated(tasks[0])) / (x.nbytes + stored)
            figures = f"{mine:.1f} | {plain / mine:.1f} | {lean / mine:.1f} | {memory:.2f}"
            print(f"| {' x '.join(map(str, shape))} | {mode} | {direction} | {figures} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
