"""The norms and the positions of a band's atoms, the vectors whose products with the signal are its coefficients."""

from functools import lru_cache, singledispatch
from typing import NamedTuple

import numpy as np

from designer.algebra.lattice import Lattice
from designer.transform.boundaries import Array
from designer.transform.plan import Key, Plan
from designer.transform.prepared import PreparedBank


@singledispatch
def norm_of(plan: Plan, key: Key) -> float:
    """The band's standard deviation when the signal is unit white noise, where no filter meets an end."""
    level, *channels = key
    norm = 1.0
    for factor, channel in zip(plan.factors, channels, strict=True):
        if factor.banks:
            norm *= _norms(factor.banks)[:level][-1][channel]
    return norm


class Positions(NamedTuple):
    """Along one axis, atom k of a band is centred on the signal's coordinate first + step k."""

    first: float
    step: int


@singledispatch
def positions_of(plan: Plan, key: Key) -> dict[int, Positions]:
    """For each axis that is transformed. A staggered band's are right to within a step."""
    level, *channels = key
    positions: dict[int, Positions] = {}
    for index, channel in enumerate(channels):
        positions |= _factor_positions(plan, index, level, channel)
    return positions


@lru_cache(maxsize=256)
def _factor_positions(plan: Plan, index: int, level: int, channel: int) -> dict[int, Positions]:
    factor = plan.factors[index]
    origin = np.zeros(len(factor.axes))
    positions = {}
    for number, stage in enumerate(plan.chains[index][:level], 1):
        centres = factor.banks[number - 1].analysis.centres
        origin += np.array(stage.site.spread) @ centres[channel if number == level else 0]
        for i, axis in enumerate(factor.axes):
            positions[axis] = Positions(float(origin[i] + stage.bands.corner[i]), stage.bands.cell[i])
        # The next level counts from this one's first sample.
        origin += stage.bands.point((0,) * len(factor.axes))
    return positions


@lru_cache(maxsize=32)
def _norms(banks: tuple[PreparedBank, ...]) -> list[list[float]]:
    """By level and channel. The autocorrelation of the noise passes down the low-pass channel."""
    noise = np.ones((1,) * banks[0].lattice.dimension)
    table = []
    for bank in banks:
        filtered = [_convolved(noise, power) for power in _autocorrelations(bank)]
        variances = [lags.flat[lags.size // 2] for lags in filtered]
        table.append(np.sqrt(np.maximum(variances, 0)).tolist())
        noise = _decimated(filtered[0], bank.lattice)
    return table


@lru_cache(maxsize=32)
def _autocorrelations(bank: PreparedBank) -> list[Array]:
    return [_convolved(g, np.flip(g)) for g in bank.analysis.boxed()]


def _convolved(f: Array, g: Array) -> Array:
    sizes = [m + n - 1 for m, n in zip(f.shape, g.shape, strict=True)]
    axes = range(f.ndim)
    spectrum = np.fft.rfftn(f, sizes, axes) * np.fft.rfftn(g, sizes, axes)
    return np.fft.irfftn(spectrum, sizes, axes)


def _decimated(lags: Array, lattice: Lattice) -> Array:
    """lags[M k] for every k, where both arrays have the origin at their centre."""
    points = np.indices(lags.shape).reshape(lags.ndim, -1).T - np.array(lags.shape) // 2
    quotients, rests = np.divmod(points @ np.array(lattice.scaled_inverse).T, abs(lattice))
    kept = ~rests.any(axis=1)
    centre = quotients[kept].max(axis=0)
    result = np.zeros(2 * centre + 1)
    result[*(quotients[kept] + centre).T] = lags.ravel()[kept]
    return result
