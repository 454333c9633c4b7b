"""`denoise` against scikit-image's denoisers, on one thread. It needs the extra "benchmark".

    python scripts/benchmark_denoise.py

Each method sees only the noisy picture, whose noise is Gaussian and not clipped. Total variation and non-local means
need a strength: it is a multiple of scikit-image's estimate of the noise. For each level of noise that multiple is the
best on the three pictures on which the defaults of `denoise` were chosen, or on a colour picture.
"""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pywt.data
from skimage import data, restoration
from threadpoolctl import threadpool_limits

import designer
from designer.transform.boundaries import Array

SIGMAS = (10, 25, 50)
STRENGTHS = (0.3, 0.4, 0.5, 0.6, 0.8, 1.0)
TUNED = (pywt.data.camera, pywt.data.ascent, pywt.data.aero)
TUNED_IN_COLOUR = (data.chelsea,)
GREY = (data.coins, data.moon, data.brick, data.grass, data.text, data.page)
COLOUR = (data.coffee, data.immunohistochemistry, data.colorwheel)

LARGE_PICTURE = """
import resource, sys, time, numpy as np, designer, skimage.data
rng = np.random.default_rng(0)
x = np.tile(skimage.data.coffee(), (10, 10, 1)).astype(sys.argv[1])
for row in x:
    row[:] = (row + 25 * rng.standard_normal(row.shape)).clip(0, 255)
start = time.process_time()
designer.denoise(x)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
print(f"{x.shape} in {x.dtype}: {time.process_time() - start:.0f} s, and a peak of {peak / 1e9:.1f} GB")
"""

Method = Callable[[Array], Array]


def colour_axis(x: Array) -> int | None:
    return -1 if x.ndim == 3 else None


def estimate(x: Array) -> float:
    return float(restoration.estimate_sigma(x, average_sigmas=True, channel_axis=colour_axis(x)))


def wavelet(x: Array) -> Array:
    return restoration.denoise_wavelet(x / 255, channel_axis=colour_axis(x), convert2ycbcr=x.ndim == 3) * 255


def total_variation(strength: float, x: Array) -> Array:
    return restoration.denoise_tv_chambolle(x, weight=strength * estimate(x), channel_axis=colour_axis(x))


def non_local_means(strength: float, x: Array) -> Array:
    sigma = estimate(x)
    return restoration.denoise_nl_means(x, 5, 6, strength * sigma, sigma=sigma, channel_axis=colour_axis(x))


def scores(method: Method, pictures: tuple[Callable[[], Array], ...], sigma: float) -> tuple[Array, float]:
    """The PSNR of each picture, and the CPU seconds for a megapixel."""
    ratios = []
    seconds = pixels = 0.0
    for seed, picture in enumerate(pictures):
        clean = picture().astype(float)
        noisy = clean + sigma * np.random.default_rng(seed).standard_normal(clean.shape)
        start = time.process_time()
        result = method(noisy)
        seconds += time.process_time() - start
        pixels += clean.shape[0] * clean.shape[1]
        ratios.append(10 * np.log10(255**2 / np.mean((result - clean) ** 2)))
    return np.array(ratios), 1e6 * seconds / pixels


def tuned(method: Callable[[float, Array], Array], pictures: tuple[Callable[[], Array], ...], sigma: float) -> Method:
    candidates = [partial(method, strength) for strength in STRENGTHS]
    return max(candidates, key=lambda candidate: scores(candidate, pictures, sigma)[0].mean())


def main() -> None:
    print("| Pictures | Noise | `denoise` | `denoise_wavelet` | Total variation | Non-local means | Pictures lost |")
    print("| --- " * 7 + "|")
    times = []
    losses = []
    for sigma in SIGMAS:
        for training, sets in ((TUNED, {"Tuned on": TUNED, "Grey": GREY}), (TUNED_IN_COLOUR, {"Colour": COLOUR})):
            rivals = [wavelet, tuned(total_variation, training, sigma), tuned(non_local_means, training, sigma)]
            for title, pictures in sets.items():
                results = [scores(method, pictures, sigma) for method in (designer.denoise, *rivals)]
                ratios = np.array([ratio for ratio, _ in results])
                gaps = ratios[1:].max(axis=0) - ratios[0]
                means = " | ".join(f"{mean:.1f}" for mean in ratios.mean(axis=1))
                print(f"| {title} | {sigma} | {means} | {np.count_nonzero(gaps > 0)} of {len(pictures)} |", flush=True)
                losses += [(gap, picture.__name__, sigma) for gap, picture in zip(gaps, pictures, strict=True)]
                if title == "Grey":
                    times.append([seconds for _, seconds in results])
    print("| Seconds a grey megapixel | | " + " | ".join(f"{mean:.2f}" for mean in np.mean(times, axis=0)) + " | |\n")
    for gap, name, sigma in sorted(losses, reverse=True):
        if gap > 0:
            print(f"{name} at {sigma}: {gap:.1f} dB behind the best")
    for dtype in ("uint8", "float64"):
        subprocess.run([sys.executable, "-c", LARGE_PICTURE, dtype], check=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
