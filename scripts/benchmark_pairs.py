"""The dual-tree transform beside the package dtcwt: its speed on one thread, and its invariance under shifts.

dtcwt needs NumPy 1, so it runs in an environment of its own, whose Python is the argument:

    python -m venv dtcwt-env && dtcwt-env/bin/pip install dtcwt "numpy<2"
    python scripts/benchmark_pairs.py dtcwt-env/bin/python
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

LEVELS = 4
ROUNDS = 3
CASES = [("pair-3-10", "symmetric"), ("pair-3-10", "periodic"), ("pair-4-16", "symmetric")]
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def seconds(work: Callable[[], object]) -> float:
    """The least CPU time of five runs."""
    times = []
    for _ in range(5):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def figures(forward: Callable, inverse: Callable, coarsest: Callable) -> dict[str, float]:
    """The times for a 1024 x 1024 picture, and how far the energy of level 4 swings as a step moves by 16 samples."""
    picture = np.random.default_rng(0).normal(size=(1024, 1024))
    coefficients = forward(picture)
    energies = []
    for shift in range(16):
        step = (np.arange(1024) >= 512 + shift).astype(float)
        # The middle half, since a periodic boundary is a second step.
        quarter = len(coarsest(step)) // 4
        energies.append(np.sum(abs(coarsest(step)[quarter:-quarter]) ** 2))
    return {
        "forward": seconds(lambda: forward(picture)),
        "inverse": seconds(lambda: inverse(coefficients)),
        "swing": float(np.ptp(energies) / np.mean(energies)),
    }


def of_dtcwt() -> dict[str, float]:
    import dtcwt

    plane = dtcwt.Transform2d()
    line = dtcwt.Transform1d()
    return figures(lambda x: plane.forward(x, LEVELS), plane.inverse, lambda x: line.forward(x, LEVELS).highpasses[-1])


def of_designer(name: str, mode: str) -> dict[str, float]:
    import designer

    pair = designer.load(name)

    def forward(x: np.ndarray) -> Any:
        return designer.decompose(x, pair, LEVELS, mode)

    return figures(forward, designer.reconstruct, lambda x: forward(x).details[LEVELS, 1])


def measured(python: str, *case: str) -> dict[str, float]:
    command = [python, __file__, "--measure", *case]
    return json.loads(subprocess.run(command, env=os.environ | ONE_THREAD, stdout=subprocess.PIPE, check=True).stdout)


def main(dtcwt_python: str) -> None:
    runs: dict[tuple[str, ...], list[dict[str, float]]] = {case: [] for case in [(), *CASES]}
    for _ in range(ROUNDS):
        for case, results in runs.items():
            results.append(measured(sys.executable if case else dtcwt_python, *case))
    best = {}
    for case, results in runs.items():
        best[case] = {key: min(result[key] for result in results) for key in results[0]}
    for case, ours in best.items():
        times = [f"{key} {ours[key]:.3f} s ({best[()][key] / ours[key]:.1f}x)" for key in ("forward", "inverse")]
        print(f"{', '.join(case) or 'dtcwt':<22} {', '.join(times)}, swing {ours['swing']:.2%}")


if __name__ == "__main__":
    if sys.argv[1:] == ["--measure"]:
        print(json.dumps(of_dtcwt()))
    elif sys.argv[1:2] == ["--measure"]:
        print(json.dumps(of_designer(*sys.argv[2:])))
    elif len(sys.argv) == 2:
        main(sys.argv[1])
    else:
        sys.exit(__doc__)
