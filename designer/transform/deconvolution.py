"""Undoing theta. An OEP synthesis gives y[i] = sum of theta[k] x[i + spacing k], where x is the extended signal."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from designer.banks.bank import Bank, residual, theta_of
from designer.transform.alignment import taps_of
from designer.transform.boundaries import ZERO, Array, Boundary
from designer.transform.filtering import Taps, analyse, synthesise


@lru_cache(maxsize=32)
def theta_vanishes(bank: Bank) -> bool:
    """Whether theta has a zero on the unit circle, as far as double precision and the bank's own digits can tell."""
    if bank.theta is None:
        return False
    taps = taps_of([theta_of(bank)]).matrix[0]
    nearest = np.exp(1j * np.append(np.angle(np.roots(taps)), [0, np.pi]))
    noise = max(1e-14 * abs(taps).sum(), 10 * float(min(residual(bank) * 10**7, 1)) / 10**7)
    return bool(abs(np.polyval(taps, nearest)).min() <= noise)


@dataclass(frozen=True)
class Deconvolution:
    """Recovers `length` samples of x from y on `window`."""

    theta: Taps
    spacing: int
    length: int
    boundary: Boundary

    @property
    def window(self) -> range:
        if self.boundary.mode == "periodic":
            return range(self.boundary.period(self.length))
        if self.boundary.mode == "symmetric" and self._even:
            return range(self.length)
        # All that the signal touches. Fewer equations can be singular when theta is not even.
        return range(-self.spacing * self.theta.end, self.length - self.spacing * self.theta.start)

    def __call__(self, y: Array) -> Array:
        if self.theta.matrix.size == 1:
            return y[:, : self.length]
        if self.boundary.mode != "symmetric":
            return self._divide(y)
        if self._even:
            return self._divide_even(y, self._response(2 * self.length).real)
        # Correlating with theta's mirror image makes it even but squares its condition; one refinement wins that back.
        x = self._divide_power(y)
        return x + self._divide_power(y - analyse(x, self.theta, 1, self.spacing, self.window, self.boundary)[0])

    @property
    def _even(self) -> bool:
        taps = self.theta.matrix[0]
        return self.theta.start == -self.theta.end and np.array_equal(taps, taps[::-1])

    def _response(self, size: int, shift: int = 0) -> Array:
        """The multiplier of the correlation, on the frequencies of a real FFT."""
        lags = self.spacing * np.arange(self.theta.start, self.theta.end + 1) + shift
        return np.fft.rfft(np.bincount(-lags % size, self.theta.matrix[0], size))[:, None]

    def _divide(self, y: Array) -> Array:
        from scipy import fft

        size = y.shape[1] if self.boundary.mode == "periodic" else fft.next_fast_len(y.shape[1], real=True)
        spectrum = fft.rfft(y, size, axis=1)
        spectrum /= self._response(size, self.window.start)
        return np.asarray(fft.irfft(spectrum, size, axis=1)[:, : self.length])

    def _divide_even(self, y: Array, response: Array) -> Array:
        """The cosine transform diagonalises an even filter on a symmetric extension."""
        from scipy import fft

        return np.asarray(fft.idct(fft.dct(y, axis=1) / response[: self.length], axis=1))

    def _divide_power(self, y: Array) -> Array:
        mirrored = synthesise([y], self.window.start, self.theta, 1, self.spacing, range(self.length), ZERO)
        return self._divide_even(mirrored, abs(self._response(2 * self.length)) ** 2)
