"""The transform against PyWavelets and OpenCV, on one thread. It needs the extra "benchmark".

    python scripts/benchmark_transform.py

PyWavelets takes two channels at a time, so a 14-tap three-channel bank runs in it as two wavelets whose inverses add.
The second has an idle channel. The plain baseline calls dwt and idwt for both. The lean one skips the idle channel
wherever PyWavelets' interface allows: in every inverse, and forward in one dimension.

OpenCV runs the undecimated transform as one sepFilter2D a band. It has no periodic border, and is spared the padding.
"""

import math
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import cv2
import numpy as np
import pywt
from threadpoolctl import threadpool_limits

import designer
from designer.algebra.laurent import Laurent
from designer.transform import memory
from designer.transform.boundaries import Array
from designer.transform.prepared import prepared

LEVELS, REPEATS = 3, 7
SHAPES = ((2**20,), (2048, 2048))
MODES = {"periodic": "periodization", "symmetric": "symmetric"}


class Baseline:
    def __init__(self, bank: designer.Bank, mode: str, lean: bool) -> None:
        low, first, second = prepared(bank, "periodic", False).filters.synthesis.matrix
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


class OpenCV:
    def __init__(self, bank: designer.Bank, dtype: str) -> None:
        taps = prepared(bank, "periodic", True).analysis.matrix
        self.kernels = [np.zeros((len(taps), (taps.shape[1] - 1) * 2**level + 1), dtype) for level in range(LEVELS)]
        for level, kernels in enumerate(self.kernels):
            kernels[:, :: 2**level] = taps

    def decompose(self, x: Array) -> list[list[Array]]:
        levels = []
        for kernels in self.kernels:
            x, *details = (cv2.sepFilter2D(x, -1, across, down) for down, across in product(kernels, kernels))
            levels.append(details)
        return [*levels, [x]]

    def reconstruct(self, levels: list[list[Array]]) -> Array:
        [x] = levels[-1]
        for kernels, details in zip(self.kernels[::-1], levels[-2::-1], strict=True):
            pairs = zip([x, *details], product(kernels[:, ::-1].copy(), repeat=2), strict=True)
            parts = (cv2.sepFilter2D(band, -1, across, down) for band, (down, across) in pairs)
            x = next(parts)
            for part in parts:
                cv2.add(x, part, dst=x)
        return x


def spline_bank(order: int) -> designer.Bank:
    """Ron and Shen's tight frame of a B-spline."""
    symbols = [Laurent([1, 1]) ** (order - k) * Laurent([1, -1]) ** k / 2**order for k in range(order + 1)]
    filters = [designer.Filter(0, [f"sqrt({math.comb(order, k)})*({t})" for t in f]) for k, f in enumerate(symbols)]
    return designer.Bank(filters[0], filters[1:])


def seconds(*tasks: Callable[[], Any], calls: int = 1, repeats: int = REPEATS) -> Array:
    """The best CPU time of each task; they take turns, so that a busy spell hits all alike."""

    def once(task: Callable[[], Any]) -> float:
        start = time.process_time()
        for _ in range(calls):
            task()
        return (time.process_time() - start) / calls

    return np.min([[once(task) for task in tasks] for _ in range(repeats)], axis=0)


def allocated(task: Callable[[], Any]) -> int:
    memory.spare.clear()
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def decimated(bank: designer.Bank) -> None:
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
            peak = (given + allocated(tasks[0])) / (x.nbytes + stored)
            figures = f"{mine:.1f} | {plain / mine:.1f} | {lean / mine:.1f} | {peak:.2f}"
            print(f"| {' x '.join(map(str, shape))} | {mode} | {direction} | {figures} |")


def undecimated() -> None:
    print("\n| Bank | Size | Type | Direction | Ours, ms | Speed-up over OpenCV | Peak memory / (input + output) |")
    print("| --- " * 7 + "|")
    for (name, order), side, dtype in product((("linear", 2), ("cubic", 4)), (1024, 512), ("float32", "float64")):
        x, bank = np.random.default_rng(0).standard_normal((side, side), dtype), spline_bank(order)
        baseline, inside = OpenCV(bank, dtype), np.s_[32:-32, 32:-32]
        forward = [partial(designer.decompose, x, bank, LEVELS, undecimated=True), partial(baseline.decompose, x)]
        ours, theirs = (task() for task in forward)
        backward = [partial(designer.reconstruct, ours), partial(baseline.reconstruct, theirs)]
        np.testing.assert_allclose(theirs[2][1][inside], ours.details[3, 0, 2][inside], atol=1e-5)
        for task in backward:
            np.testing.assert_allclose(task()[inside], x[inside], atol=1e-5)

        stored = ours.size * x.itemsize
        for direction, tasks, given in (("analysis", forward, x.nbytes), ("synthesis", backward, stored)):
            mine, opencv = 1000 * seconds(*tasks, repeats=2 * REPEATS)
            figures = f"{mine:.1f} | {opencv / mine:.1f} | {(given + allocated(tasks[0])) / (x.nbytes + stored):.2f}"
            print(f"| {name} | {side} x {side} | {dtype} | {direction} | {figures} |")


def short(bank: designer.Bank) -> None:
    print("\n| Bank, on 256 samples | `W @ x`, µs | Time / PyWavelets' | `W.H @ c` | `W.inverse(c)` |")
    print("| --- " * 5 + "|")
    x, lean = np.random.default_rng(0).standard_normal(256), Baseline(bank, "periodic", lean=True)
    rows = [("14 taps", designer.operator(bank, 256, LEVELS), lean.decompose, lean.reconstruct)]
    for name in ("haar", "db4", "db10"):
        options = {"wavelet": pywt.Wavelet(name), "mode": "periodization"}
        functions = partial(pywt.wavedec, level=LEVELS, **options), partial(pywt.waverec, **options)
        rows.append((name, designer.operator(name, 256, LEVELS), *functions))
    for name, operator, forward, backward in rows:
        c = operator @ x
        np.testing.assert_allclose(operator.inverse(c), backward(forward(x)), atol=1e-10)
        ours = partial(operator.__matmul__, x), partial(operator.H.__matmul__, c), partial(operator.inverse, c)
        *mine, there, back = 1e6 * seconds(*ours, partial(forward, x), partial(backward, forward(x)), calls=500)
        print(f"| {name} | {mine[0]:.1f} | {mine[0] / there:.2f} | {mine[1] / back:.2f} | {mine[2] / back:.2f} |")


def main() -> None:
    bank = designer.search(moments=4, generators=2, store=False).bank
    decimated(bank)
    undecimated()
    short(bank)


if __name__ == "__main__":
    cv2.setNumThreads(1)
    with threadpool_limits(1):
        main()
