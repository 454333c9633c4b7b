"""How nearly two trees form a Hilbert pair.

For each generator, the complex framelet psi_a + i psi_b should live on one half of the frequency axis. Its leakage is
the energy on the weaker half over that on the stronger, and its peak is the same ratio of the largest magnitudes.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from designer.banks.filter import Filter
from designer.pairs.spectra import Complexes, Octaves

Side: TypeAlias = Sequence[Filter]
"""A tree's synthesis or analysis filters, the low-pass one first."""

_FINE = (1024, 15)
_COARSE = (701, 13)
"""The nodes in an octave, and the last octave. A figure keeps the digits on which both grids agree."""


class Spectra:
    """The framelets of both trees on the positive axis, by generator, octave and node."""

    def __init__(self, first: Side, second: Side, grid: tuple[int, int] = _COARSE) -> None:
        length = max(f.length for f in (*first, *second))
        self._octaves = Octaves(length, *grid)
        self._first = self._framelets(first, length)
        self._second = self._framelets(second, length)

    def _framelets(self, side: Side, length: int) -> Complexes:
        taps = np.zeros((len(side), length))
        for row, f in zip(taps, side, strict=True):
            row[: f.length] = f.to_numpy()
        # Rounding in the low-pass sum would grow with every factor of the product.
        taps[0] /= taps[0].sum()
        lowpass, *highpass = side
        delays = np.array([lowpass.corner[0] + f.corner[0] for f in highpass]) / 2
        with np.errstate(all="ignore"):
            return self._octaves.framelets(taps) * self._delayed(delays[:, None, None])

    def _delayed(self, delay: float | np.ndarray) -> Complexes:
        return np.exp(-1j * delay * self._octaves.frequencies)

    def halves(self, shift: int = 0) -> np.ndarray:
        """Magnitudes on the positive and on the negative half, with the second tree's framelets moved by `shift`."""
        second = 1j * self._second * self._delayed(shift)
        return abs(np.array([self._first + second, self._first - second]))

    def energies(self, shift: int = 0) -> np.ndarray:
        """By half and generator."""
        return np.asarray((self.halves(shift) ** 2).sum(axis=(2, 3)))

    def leakages(self, shift: int = 0) -> np.ndarray:
        energies = self.energies(shift)
        return np.asarray(energies.min(axis=0) / energies.max(axis=0))

    def peaks(self) -> np.ndarray:
        largest = (self.halves() / self._octaves.weights).max(axis=(2, 3))
        return np.asarray(largest.min(axis=0) / largest.max(axis=0))


def measured(first: Side, second: Side) -> dict[str, list[float | None]]:
    """Each generator's leakage and peak. A figure is None if the framelets are too rough for it to settle."""
    fine = Spectra(first, second, _FINE)
    coarse = Spectra(first, second, _COARSE)
    with np.errstate(all="ignore"):
        leakage = list(map(_held_digits, fine.leakages(), coarse.leakages()))
        peak = list(map(_held_digits, fine.peaks(), coarse.peaks()))
    return {"leakage": leakage, "peak": peak}


def delay_between(first: Filter, second: Filter) -> float:
    """The delay, to 0.01, by which the first low-pass filter best matches the second.

    Their centres of mass would not do: those of Kingsbury's shortest filters are a whole sample apart, and not a half.
    """
    one, other = (f.to_numpy() / f.to_numpy().sum() for f in (first, second))
    matches = np.correlate(other, one, "full")
    lags = np.arange(len(matches)) + second.corner[0] - first.corner[0] - (len(one) - 1)
    delays = lags[matches.argmax()] + np.arange(-100, 101) / 100
    interpolated = np.sinc(delays[:, None] - lags) @ matches
    return round(float(delays[interpolated.argmax()]), 2)


def _held_digits(value: float, other: float) -> float | None:
    """The value to as many digits, up to 3, as leave the other within half a unit of the last.

    >>> _held_digits(1.2345e-5, 1.2346e-5), _held_digits(1.2345e-5, 1.25e-5), _held_digits(0.1, 0.9)
    (1.23e-05, 1.2e-05, None)
    """
    if not 0 < value < np.inf:
        return None
    leading = 10 ** np.floor(np.log10(value))
    for decimals in (2, 1, 0):
        if abs(value - other) < leading * 10.0**-decimals / 2:
            return float(f"{value:.{decimals}e}")
    return None
