"""The level of white noise in a signal, from the median size of its finest details (Donoho and Johnstone 1994)."""

import math

import numpy as np
from scipy import ndimage

from designer.transform.boundaries import Array

_ORDER = 4
"""Differences of this order along every axis leave little of a smooth signal."""
_ORDER_IN_VOLUMES = 1
"""There a longer difference would meet an edge nearly everywhere."""
_REAL_MEDIAN = 0.6744897501960817
_COMPLEX_MEDIAN = math.sqrt(math.log(2))
"""The median sizes of Gaussian noise with standard deviation 1."""
_PLENTY = 2**20
"""Of more samples than this, every other one along an axis is enough."""
_LEAST_SHARE = 0.1
"""If less of a signal than this lies away from flat regions, it is taken for a clean drawing."""


def noise_level(x: Array) -> float:
    """The standard deviation of the noise. Flat regions, such as borders, silence or burnt-out sky, do not count."""
    sizes = abs(_differences(x))
    is_zero = sizes <= 1e-14 * abs(x).max()
    is_flat = ndimage.minimum_filter(is_zero, 3)
    is_near_flat = ndimage.maximum_filter(is_flat, _ORDER + 3)
    sizes[is_zero] = 0
    if np.count_nonzero(~is_near_flat) >= _LEAST_SHARE * sizes.size:
        sizes = sizes[~is_near_flat]
    if np.iscomplexobj(x):
        return float(np.median(sizes)) / _COMPLEX_MEDIAN
    return float(np.median(sizes)) / _REAL_MEDIAN


def _differences(x: Array) -> Array:
    """Scaled so that white noise keeps its level."""
    highest = _ORDER if x.ndim < 3 else _ORDER_IN_VOLUMES
    for axis, length in enumerate(x.shape):
        order = min(highest, length // 2)
        taps = np.array([(-1) ** k * math.comb(order, k) for k in range(order + 1)])
        filtered = ndimage.correlate1d(x, taps / np.linalg.norm(taps), axis)
        first = (order + 1) // 2
        step = 2 if x.size > _PLENTY else 1
        x = filtered.take(range(first, first + length - order, step), axis)
    return x
