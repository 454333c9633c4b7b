"""The result of a decomposition."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from designer.banks.bank import Bank
from designer.errors import InputError, quoted
from designer.transform.boundaries import Array

Key: TypeAlias = tuple[int, ...]
RULES = ("soft", "hard")


@dataclass(eq=False)
class Coefficients:
    """The bands of a decomposition. Edit `lowpass` and `details` freely, keeping each array's shape.

    lowpass   the low-pass band of the last level
    details   the other bands by (level, channel along each axis); level 1 is the finest, channel 0 the low-pass filter
    shape     the signal's shape

    The methods return new arrays, and leave these as they are.
    """

    lowpass: Array = field(repr=False)
    details: dict[Key, Array] = field(repr=False)
    bank: Bank = field(repr=False)
    levels: int
    mode: str
    undecimated: bool
    axes: tuple[int, ...]
    shape: tuple[int, ...]

    @property
    def size(self) -> int:
        return sum(band.size for band in self._bands())

    def copy(self) -> Coefficients:
        return self.map(lambda _, band: band.copy())

    def map(self, change: Callable[[Key, Array], ArrayLike]) -> Coefficients:
        """With change(key, band) in place of each detail band."""
        details = {key: np.asarray(change(key, band)) for key, band in self.details.items()}
        return replace(self, lowpass=self.lowpass.copy(), details=details)

    def threshold(self, value: float, rule: str = "soft", scaled: bool = True) -> Coefficients:
        """With small details set to zero; the soft rule also shrinks the others.

        If scaled, a band's threshold is value times its norm, so that value is in units of the signal's white noise.
        """
        if rule not in RULES:
            raise InputError(f"rule must be {' or '.join(RULES)}, not {quoted(rule)}")
        if not isinstance(value, int | float | np.integer | np.floating) or not value >= 0:
            raise InputError(f"a threshold must be a number from 0 up, not {quoted(value)}")
        norms = self.norms() if scaled else dict.fromkeys(self.details, 1.0)

        def shrink(key: Key, band: Array) -> Array:
            limit = float(value) * norms[key]
            return band * (abs(band) > limit) if rule == "hard" else np.sign(band) * np.maximum(abs(band) - limit, 0)

        return self.map(shrink)

    def norms(self) -> dict[Key, float]:
        """Each detail band's standard deviation when the signal is unit white noise, where no filter meets an end."""
        table = _norms(self.bank, self.levels, self.undecimated)
        return {key: math.prod(table[key[0] - 1][channel] for channel in key[1:]) for key in self.details}

    def to_vector(self) -> Array:
        """All coefficients in one array: the low-pass band, then the details in the order of their keys."""
        return np.concatenate([np.ravel(band) for band in self._bands()])

    def with_vector(self, vector: ArrayLike) -> Coefficients:
        """The same layout with other values, in the order of `to_vector`."""
        values, bands = np.array(vector), self._bands()
        if values.shape != (self.size,):
            raise InputError(f"the vector must have shape {(self.size,)}, not {values.shape}")
        pieces = np.split(values, np.cumsum([band.size for band in bands[:-1]]))
        lowpass, *details = (piece.reshape(band.shape) for piece, band in zip(pieces, bands, strict=True))
        return replace(self, lowpass=lowpass, details=dict(zip(sorted(self.details), details, strict=True)))

    def _bands(self) -> list[Array]:
        return [self.lowpass, *(self.details[key] for key in sorted(self.details))]


def _norms(bank: Bank, levels: int, undecimated: bool) -> list[list[float]]:
    """By level and channel. The autocorrelation of the noise passes down the low-pass channel."""
    d = bank.dilation
    powers = [np.correlate(g, g, "full") if g.size else np.zeros(1) for g in (f.to_numpy() for f in bank.analysis)]
    noise, table = np.ones(1), []
    for _ in range(levels):
        filtered = [np.convolve(noise, power) * (1 if undecimated else d) for power in powers]
        table.append([math.sqrt(max(lags[len(lags) // 2], 0)) for lags in filtered])
        noise = filtered[0][len(filtered[0]) // 2 % d :: d]
    return table
