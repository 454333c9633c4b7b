"""Where in frequency a filter lies. Its |b(w)|^2 on [0, pi] is taken as a distribution, with w in units of pi."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

TapArray = NDArray[np.floating[Any]]


class Spectrum(NamedTuple):
    energy: float
    centre: float
    variance: float


def power_integrals(count: int) -> TapArray:
    """Row j holds the integrals of w^j cos(k pi w) over [0, 1], for j up to 2 and each lag k below the count."""
    lags = np.arange(1, count)
    signs = (-1.0) ** lags
    of_lags = np.array([0 * signs, signs - 1, 2 * signs]) / (np.pi * lags) ** 2
    return np.column_stack([[1, 1 / 2, 1 / 3], of_lags])


def spectrum(taps: TapArray) -> Spectrum:
    lags = np.correlate(taps, taps, "full")[len(taps) - 1 :]
    lags[1:] *= 2
    energy, first, second = (power_integrals(len(taps)) @ lags).tolist()
    centre = first / energy
    return Spectrum(energy, centre, second / energy - centre**2)


def bandwidth(filters: Sequence[TapArray]) -> float:
    """The root of the mean of the filters' variances, weighted by their energies.

    >>> round(bandwidth([np.array([0.5, -0.5])]), 4)
    0.2056
    """
    spectra = [spectrum(taps) for taps in filters if taps.any()]
    energies = [s.energy for s in spectra]
    return float(np.sqrt(np.average([s.variance for s in spectra], weights=energies)))
