"""The result of a pair's decomposition, and the direction of each of its bands."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from designer.errors import InputError
from designer.pairs.transform.plan import PairPlan, PairSettings
from designer.transform.arrays import as_complex, as_real, copied, floating, is_complex, library, numbers
from designer.transform.atoms import positions_of
from designer.transform.boundaries import Array
from designer.transform.coefficients import Coefficients, coefficients_of, plan_of
from designer.transform.plan import Key

_NODES = 4096
_HARMONICS = 32
"""A band's spectrum is followed up to so many times its own Nyquist frequency."""


class PairCoefficients(Coefficients):
    """The bands of a dual tree, whose `bank` is the pair.

    lowpass   real: the trees' last low-pass bands, interleaved
    details   complex, by (level, channel along each axis, sign for each axis after the first). The sign is 1 where the
              band's frequency along that axis has the sign of its frequency along the first, and -1 where it has not.
    """

    @property
    def size(self) -> int:
        """In real numbers, as in `to_vector`."""
        return math.prod(self.lowpass.shape) + 2 * sum(math.prod(band.shape) for band in self.details.values())

    def frequencies(self) -> dict[Key, tuple[float, ...]]:
        """Each band's mean frequency along each of `axes`, in cycles a sample. Its waves travel along that vector."""
        plan = plan_of(self)
        assert isinstance(plan, PairPlan)
        vectors = {}
        for key in self.details:
            level, *channels = plan.real_key(key)
            signs = (1, *key[1 + plan.dimension :])
            sizes = [_mean_frequency(plan, index, level, channel) for index, channel in enumerate(channels)]
            vectors[key] = tuple(sign * size for sign, size in zip(signs, sizes, strict=True))
        return vectors

    def orientations(self) -> dict[Key, int]:
        """For a picture, the direction of the edges that each band responds to, in whole degrees from 0 to 179.

        It is counted anticlockwise from the horizontal, when the first of `axes` runs down and the second to the right.
        """
        if len(self.axes) != 2:
            raise InputError(f"an angle needs two axes, and there are {len(self.axes)}; frequencies() takes any number")
        angles = {}
        for key, (down, across) in self.frequencies().items():
            angles[key] = round(math.degrees(math.atan2(across, down))) % 180
        return angles

    def positions(self) -> dict[Key, tuple[Array, ...]]:
        """For each band and each of `axes`, the signal's coordinates on which the atoms are centred, to half a step."""
        plan = plan_of(self)
        coordinates = {}
        for key, band in self.details.items():
            by_axis = positions_of(plan, key)
            steps = [by_axis[axis].step * np.arange(band.shape[axis]) + by_axis[axis].first for axis in self.axes]
            coordinates[key] = tuple(steps)
        return coordinates

    def to_vector(self) -> Array:
        """One real array: the low-pass band, then the details by key, each real part before its imaginary part."""
        lowpass, *details = floating(self._bands())
        parts = [lowpass.real.ravel()]
        for band in details:
            parts.append(as_real(band + 0j).ravel())
        return library(lowpass).concatenate(parts)

    def with_vector(self, vector: ArrayLike) -> Coefficients:
        values = numbers(vector, "the vector")
        if values.shape != (self.size,) or is_complex(values):
            raise InputError(f"the vector must be real and have shape {(self.size,)}, as to_vector gives it")
        [values] = floating([copied(values)])
        stop = math.prod(self.lowpass.shape)
        lowpass = values[:stop].reshape(self.lowpass.shape)
        details = {}
        for key in sorted(self.details):
            shape = self.details[key].shape
            start = stop
            stop += 2 * math.prod(shape)
            details[key] = as_complex(values[start:stop].reshape(*shape, 2))
        return replace(self, lowpass=lowpass, details=details)


@coefficients_of.register
def _coefficients(settings: PairSettings, plan: PairPlan, bands: dict[Key, Any]) -> PairCoefficients:
    details = dict(bands)
    lowpass = details.pop(plan.lowpass)
    pair: Any = settings.pair
    return PairCoefficients(lowpass, details, pair, settings.levels, settings.mode, False, settings.axes, plan.shape)


@lru_cache(maxsize=256)
def _mean_frequency(plan: PairPlan, index: int, level: int, channel: int) -> float:
    """The centre of the energy that a band's complex atom has at positive frequencies, along the axis of one factor."""
    level = min(level, len(plan.factors[index].banks))
    highest = np.pi * min(1, _HARMONICS / 2**level)
    frequencies = (np.arange(_NODES) + 0.5) * highest / _NODES
    spectra = []
    for tree in (plan.trees[0], plan.trees[-1]):
        spectrum = np.ones(_NODES, complex)
        for number, bank in enumerate(tree.factors[index].banks[:level], 1):
            taps = bank.analysis.matrix[channel if number == level else 0]
            phases = np.outer(frequencies * 2.0 ** (number - 1), np.ravel(bank.analysis.points))
            spectrum *= np.exp(-1j * phases) @ taps
        spectra.append(spectrum)
    energy = abs(spectra[0] + 1j * spectra[1]) ** 2
    return float(f"{np.average(frequencies, weights=energy) / (2 * np.pi):.3g}")
