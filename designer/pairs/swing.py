"""How far a pair's transform is from being invariant under shifts.

Little leakage cancels the aliases between the two halves of the frequency axis. Those within one half remain, and they
depend on how sharp the filters are. The swing measures both.
"""

import math

import numpy as np

from designer.pairs.leakage import Side, delay_between
from designer.pairs.spectra import Floats

_LEVEL = 4


def swing(first: Side, second: Side) -> float | None:
    """As a step moves, the range of the energy in the details of level 4, over its mean. It has two digits."""
    lowpass = first[0]
    lag = 2 * math.floor(delay_between(lowpass, second[0])) + 1
    with np.errstate(all="ignore"):
        energies = _energies(lowpass.to_numpy(), 0, first) + _energies(lowpass.to_numpy(), lag, second)
        ratio = np.ptp(energies) / energies.mean()
    if not np.isfinite(ratio):
        return None
    return float(f"{ratio:.2g}")


def _energies(first_level: Floats, start: int, side: Side) -> Floats:
    """One tree's, for each of the step's positions between two samples of the level."""
    period = 2**_LEVEL
    lowpass, *highpass = side
    smoothing = first_level
    for level in range(1, _LEVEL - 1):
        smoothing = _convolved(smoothing, lowpass.to_numpy(), 2**level)
        start += 2**level * lowpass.corner[0]
    energies = np.zeros(period)
    for f in highpass:
        coefficients = np.cumsum(_convolved(smoothing, f.to_numpy(), period // 2))
        positions = start + period // 2 * f.corner[0] + np.arange(len(coefficients))
        energies += np.bincount(positions % period, coefficients**2, period)
    return energies


def _convolved(f: Floats, taps: Floats, spacing: int) -> Floats:
    spread = np.zeros(spacing * (len(taps) - 1) + 1)
    spread[::spacing] = taps
    return np.convolve(f, spread)
