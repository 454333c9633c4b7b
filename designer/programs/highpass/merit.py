"""Which of two sets of high-pass filters is better: by the objective, then the taps, then the localisation."""

from collections.abc import Sequence

import numpy as np

from designer.algebra.laurent import Laurent
from designer.banks.spec import Spec
from designer.programs.numerics import objectives
from designer.programs.numerics.solver import Floats


def merit(spec: Spec, highpass: Sequence[Laurent]) -> tuple[float, int, int, float]:
    """Smaller is better. The objective speaks of the high-pass filters only if the low-pass filter is given."""
    filters, cost = [np.array(f.taps, dtype=float) for f in highpass], 0.0
    if spec.lowpass and spec.objective in ("small", "stopband"):
        cost = round(cost_of(spec, [taps[:, None] for taps in filters])(np.zeros(0)), 6)
    elif spec.lowpass and spec.objective == "sparse":
        cost = sum(int(np.count_nonzero(taps)) for taps in filters)
    return cost, sum(map(len, filters)), len(filters), round(spread(filters), 6)


def spread(filters: Sequence[Floats]) -> float:
    """Each filter's standard deviation in time times that in frequency on [0, pi], averaged by energy."""
    energies = [taps @ taps for taps in filters]
    products = [
        _deviation(taps**2) * _deviation(np.abs(np.fft.rfft(taps, 2048)) ** 2) * np.pi / 1024 for taps in filters
    ]
    return float(np.average(products, weights=energies))


def _deviation(density: Floats) -> float:
    places = np.arange(len(density))
    return float(np.sqrt(np.average((places - np.average(places, weights=density)) ** 2, weights=density)))


def cost_of(spec: Spec, filters: list[Floats]) -> objectives.Cost:
    if spec.objective == "stopband":
        return objectives.stopband(None, filters, spec.dilation)
    return objectives.tap_sum(np.vstack(filters))
