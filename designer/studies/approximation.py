"""The truncated expansion Q_n, which keeps the levels coarser than n: its error and its shift variance.

By Lemma 5.5 of Daubechies, Han, Ron and Shen 2003, Q_n is the low-pass channel alone, with theta in its middle.
"""

from dataclasses import dataclass

import numpy as np

from designer.banks.bank import Bank, lattice_of
from designer.banks.filter import Filter
from designer.studies.functions import steps_for, symbols_at
from designer.studies.sequences import Taps, impulse, matrix_of, taps_of
from designer.transform.boundaries import Array

_GRID = 2**14
_FINEST_CELL = 16
"""Samples in a cell of the finest level, so that the grid stands in for the line."""


@dataclass(frozen=True)
class Truncation:
    """Relative errors at levels 1, 2, ..., down to rounding; and the slope of -log_d of the last three."""

    errors: list[float]
    slope: float | None


def truncation(bank: Bank) -> Truncation:
    """The experiment of the paper's Table 1, for f(x) = sin(2 pi x): level n has d^n shifts. One variable only."""
    d = bank.dilation
    depth = max(steps_for(d, _GRID), steps_for(d, _FINEST_CELL) + 2)
    theta, rounding = taps_of(_theta(bank)).values, 1e-13 if bank.is_rational else 1e-14
    floor = max(rounding * theta.size * abs(theta).max(), 100 * bank.properties["residual"])
    tone, errors = 2 * np.pi / d**depth, []
    for level in range(1, depth - steps_for(d, _FINEST_CELL) + 1):
        # Down-sampling and up-sampling turn one frequency into it and its aliases.
        count = d ** (depth - level)
        _, synthesis = _channel(bank, depth - level, tone + 2 * np.pi * np.arange(count) / count)
        spectrum = synthesis * _channel(bank, depth - level, np.array([tone]))[0]
        spectrum[0] -= symbols_at([_theta(bank)], tone)[0].conj()
        if not floor < (error := float(np.linalg.norm(spectrum))) < np.inf:
            break
        errors.append(error)
    last = -np.log(errors[-3:]) / np.log(d)
    return Truncation(errors, float((last[-1] - last[0]) / (len(last) - 1)) if len(last) > 1 else None)


def shift_variance(bank: Bank) -> float:
    """Aliased over unaliased energy in the low-pass channel, at the first level that decimates each axis by 8.

    It is the variance of the channel's impulse response over the impulse's positions, relative to its mean's energy.
    """
    s, matrix, lattice = bank.dimension, matrix_of(bank), lattice_of(bank)
    levels = steps_for(bank.dilation, 8**s)
    analysis, synthesis = impulse(s), taps_of(bank.theta) if bank.theta else impulse(s)
    for _ in range(levels):
        analysis = analysis.refined(taps_of(bank.analysis[0]), matrix)
        synthesis = synthesis.refined(taps_of(bank.lowpass), matrix)
    # By Parseval the unaliased energy is the sum of these products, and the whole is their sum over M^levels Z^s.
    sides = np.minimum(analysis.values.shape, synthesis.values.shape)
    products = Taps(1 - sides, _lags(analysis, sides) * _lags(synthesis, sides))
    count, inverse = bank.dilation**levels, np.linalg.matrix_power(np.array(lattice.scaled_inverse), levels)
    kept = (products.points @ inverse.T % count == 0).all(axis=-1)
    return float(count * products.values[kept].sum() / products.values.sum() - 1)


def _lags(taps: Taps, sides: Array) -> Array:
    """The autocorrelation at the lags that are smaller than the sides."""
    start, values = taps.autocorrelation()
    return values[tuple(slice(1 - side - first, side - first) for side, first in zip(sides, start, strict=True))]


def _channel(bank: Bank, levels: int, w: Array) -> tuple[Array, Array]:
    """The responses of the iterated low-pass channel before and after its down-sampling and up-sampling."""
    scales = np.multiply.outer(float(bank.dilation) ** np.arange(levels + 1), w)
    analysis, synthesis = symbols_at([bank.analysis[0], bank.lowpass], scales[:-1]).prod(axis=1)
    return analysis.conj(), synthesis * symbols_at([_theta(bank)], scales[-1])[0].conj()


def _theta(bank: Bank) -> Filter:
    return bank.theta or Filter(0, ("1",))
