"""Any filter as an array of doubles on Z^s, and the subdivision of such arrays."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from designer.algebra.deadline import checkpoint
from designer.banks.bank import Bank, lattice_of
from designer.banks.filter import Filter, quotient
from designer.errors import InputError
from designer.transform.boundaries import Array

MAX_SAMPLES = 2**22
_ROUNDING = 1e-14
_MAX_TAIL = 2**13
_DIRECT = 2**24
"""Up to so many products, a convolution in one variable is summed, which keeps exact zeros."""


class TooLarge(InputError):
    """An array would have too many samples."""


class Taps(NamedTuple):
    """values[n] lies at the point start + n."""

    start: Array
    values: Array

    @property
    def points(self) -> Array:
        """Each value's point, along a last axis."""
        return np.asarray(np.moveaxis(np.indices(self.values.shape), 0, -1) + self.start)

    def autocorrelation(self) -> "Taps":
        return Taps(1 - np.array(self.values.shape), convolved(self.values, np.flip(self.values)))

    def refined(self, mask: "Taps", matrix: Array) -> "Taps":
        """Spread over the lattice M Z^s, and convolved with the mask."""
        checkpoint()
        # A matrix that turns the box would widen it at each step, so corners that hold only rounding are dropped.
        sizes = abs(self.values)
        kept = np.nonzero(~(sizes < _ROUNDING * sizes.max() * (len(matrix) > 1)))
        places = matrix @ np.array(kept)
        low, sides = places.min(axis=1), np.ptp(places, axis=1) + 1
        if np.prod(sides + mask.values.shape - 1, dtype=float) > MAX_SAMPLES:
            raise TooLarge(f"the cascade would have more than {MAX_SAMPLES} samples")
        spread = np.zeros(sides)
        spread[*(places - low[:, None])] = self.values[kept]
        return Taps(matrix @ self.start + low + mask.start, convolved(spread, mask.values))


@lru_cache(maxsize=64)
def taps_of(f: Filter, tolerance: float = 1e-12) -> Taps:
    """A rational filter's taps never end, so those that stay below `tolerance` times the largest are cut."""
    if f.denominator and (abs(np.log(abs(np.roots(f.denominator.to_numpy())))) * _MAX_TAIL < -np.log(tolerance)).any():
        raise TooLarge(f"a pole is so near the unit circle that the filter outlasts {_MAX_TAIL} taps")
    start, values = quotient(f).expansion(tolerance) if f.denominator else (f.start, f.to_numpy())
    return Taps(np.atleast_1d(start), values if values.size else np.zeros((1,) * f.dimension))


def impulse(dimension: int) -> Taps:
    return Taps(np.zeros(dimension, int), np.ones((1,) * dimension))


def matrix_of(bank: Bank) -> Array:
    return np.array(lattice_of(bank).matrix)


def subdivision(first: Taps, mask: Taps, matrix: Array) -> Iterator[Taps]:
    """The sequence itself, and then each step from it."""
    while True:
        yield first
        first = first.refined(mask, matrix)


def convolved(a: Array, b: Array) -> Array:
    if a.ndim == 1 and a.size * b.size <= _DIRECT:
        return np.convolve(a, b)
    from scipy import fft

    shape = np.add(a.shape, b.shape) - 1
    sizes = [fft.next_fast_len(side, real=True) for side in shape]
    return np.asarray(fft.irfftn(fft.rfftn(a, sizes) * fft.rfftn(b, sizes), sizes)[*map(slice, shape)])
