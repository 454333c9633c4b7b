"""The result of a decomposition."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from designer.algebra.lattice import Lattice
from designer.banks.bank import Bank
from designer.banks.filter import quotient
from designer.errors import InputError, quoted
from designer.transform.alignment import lattice_of
from designer.transform.arrays import copied, is_complex, is_tensor, library
from designer.transform.boundaries import Array
from designer.transform.plan import Key, Plan

RULES = ("soft", "hard")


@dataclass(eq=False)
class Coefficients:
    """The bands of a decomposition. Edit `lowpass` and `details` freely, keeping each array's shape.

    lowpass   the low-pass band of the last level
    details   the other bands by (level, channel along each axis); level 1 is the finest, channel 0 the low-pass filter
              (a bank in several variables has one channel for all its axes)
    shape     the signal's shape

    The bands are tensors if the signal was one. The methods return new arrays, and leave these as they are.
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
        return sum(math.prod(band.shape) for band in self._bands())

    def copy(self) -> Coefficients:
        return self.map(lambda _, band: copied(band))

    def map(self, change: Callable[[Key, Array], ArrayLike]) -> Coefficients:
        """With change(key, band) in place of each detail band."""
        changed: dict[Key, Any] = {key: change(key, band) for key, band in self.details.items()}
        details = {key: band if is_tensor(band) else np.asarray(band) for key, band in changed.items()}
        return replace(self, lowpass=copied(self.lowpass), details=details)

    def threshold(self, value: Any, rule: str = "soft", scaled: bool = True) -> Coefficients:
        """With small details set to zero; the soft rule also shrinks the others.

        If scaled, a band's threshold is value times its norm, so that value is in units of the signal's white noise.
        For tensors the value may be a tensor of one number, which gradients then reach; below 0 it counts as 0.
        """
        if rule not in RULES:
            raise InputError(f"rule must be {' or '.join(RULES)}, not {quoted(rule)}")
        if is_tensor(value) and is_tensor(self.lowpass) and value.numel() == 1 and not value.is_complex():
            value = value.reshape(()).to(self.lowpass.device).clip(0)
        elif isinstance(value, int | float | np.integer | np.floating) and value >= 0:
            value = float(value)
        else:
            raise InputError(f"a threshold must be a number from 0 up, not {quoted(value)}")
        norms = self.norms() if scaled else dict.fromkeys(self.details, 1.0)
        return self.map(lambda key, band: _shrunk(band, value * norms[key], rule))

    def norms(self) -> dict[Key, float]:
        """Each detail band's standard deviation when the signal is unit white noise, where no filter meets an end."""
        table = _norms(self.bank, self.levels, self.undecimated)
        return {key: math.prod(table[key[0] - 1][channel] for channel in key[1:]) for key in self.details}

    def to_vector(self) -> Array:
        """All coefficients in one array: the low-pass band, then the details in the order of their keys."""
        return library(self.lowpass).concatenate([band.ravel() for band in self._bands()])

    def with_vector(self, vector: ArrayLike) -> Coefficients:
        """The same layout with other values, in the order of `to_vector`."""
        values, bands = copied(vector) if is_tensor(vector) else np.array(vector), self._bands()
        if values.shape != (self.size,):
            raise InputError(f"the vector must have shape {(self.size,)}, not {tuple(values.shape)}")
        cuts = accumulate((math.prod(band.shape) for band in bands), initial=0)
        pieces = [values[start:stop] for start, stop in pairwise(cuts)]
        lowpass, *details = (piece.reshape(band.shape) for piece, band in zip(pieces, bands, strict=True))
        return replace(self, lowpass=lowpass, details=dict(zip(sorted(self.details), details, strict=True)))

    def _bands(self) -> list[Array]:
        return [self.lowpass, *(self.details[key] for key in sorted(self.details))]


def coefficients_of(plan: Plan, bands: dict[Key, Any]) -> Coefficients:
    details = {key: band for key, band in bands.items() if key != plan.lowpass}
    options = len(plan.levels), plan.mode, plan.undecimated, plan.axes, plan.shape
    return Coefficients(bands[plan.lowpass], details, plan.bank, *options)


def _shrunk(band: Any, limit: Any, rule: str) -> Any:
    if rule == "hard":
        return band * (abs(band) > limit)
    if not is_complex(band):
        return band - band.clip(-limit, limit)
    return (band.sgn() if is_tensor(band) else np.sign(band)) * (abs(band) - limit).clip(0, None)


@lru_cache(maxsize=32)
def _norms(bank: Bank, levels: int, undecimated: bool) -> list[list[float]]:
    """By level and channel. The autocorrelation of the noise passes down the low-pass channel."""
    sides = [quotient(g).expansion()[1] if g.denominator else g.to_numpy() for g in bank.analysis]
    noise, table = np.ones((1,) * bank.dimension), []
    powers = [_convolved(g, np.flip(g)) * (1 if undecimated else bank.dilation) if g.size else 0 * noise for g in sides]
    for _ in range(levels):
        filtered = [_convolved(noise, power) for power in powers]
        table.append([math.sqrt(max(lags.flat[lags.size // 2], 0)) for lags in filtered])
        noise = _decimated(filtered[0], lattice_of(bank))
    return table


def _convolved(f: Array, g: Array) -> Array:
    sizes, axes = [m + n - 1 for m, n in zip(f.shape, g.shape, strict=True)], range(f.ndim)
    return np.fft.irfftn(np.multiply(np.fft.rfftn(f, sizes, axes), np.fft.rfftn(g, sizes, axes)), sizes, axes)


def _decimated(lags: Array, lattice: Lattice) -> Array:
    """lags[M k] for every k, where both arrays have the origin at their centre."""
    points = np.indices(lags.shape).reshape(lags.ndim, -1).T - np.array(lags.shape) // 2
    places, rests = np.divmod(points @ np.array(lattice.scaled_inverse).T, abs(lattice))
    kept = ~rests.any(axis=1)
    centre = places[kept].max(axis=0)
    result = np.zeros(2 * centre + 1)
    result[*(places[kept] + centre).T] = lags.ravel()[kept]
    return result
