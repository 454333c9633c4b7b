"""The truncated expansion Q_n, which keeps the levels coarser than n: its error and its shift variance.

By Lemma 5.5 of Daubechies, Han, Ron and Shen 2003, Q_n is the low-pass channel alone, with theta in its middle.
"""

from dataclasses import dataclass

import numpy as np

from designer.banks.bank import Bank
from designer.banks.filter import Filter
from designer.studies.functions import steps_for, symbols_at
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
    """The experiment of the paper's Table 1, for f(x) = sin(2 pi x): level n has d^n shifts in a period."""
    d = bank.dilation
    depth = max(steps_for(d, _GRID), steps_for(d, _FINEST_CELL) + 2)
    floor = max(1e-14 * _theta(bank).length * abs(_theta(bank).to_numpy()).max(), 100 * bank.properties["residual"])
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
    """Aliased over unaliased energy in the low-pass channel, at the first level that decimates by 8 or more.

    It is the variance of the channel's impulse response over the impulse's positions, relative to its mean's energy.
    """
    levels = steps_for(bank.dilation, 8)
    count = bank.dilation**levels
    size = count * (2 * bank.length + _theta(bank).length)
    analysis, synthesis = abs(np.array(_channel(bank, levels, 2 * np.pi * np.arange(size) / size))) ** 2
    analysis, synthesis = analysis.reshape(count, -1), synthesis.reshape(count, -1)
    return float((synthesis * (analysis.sum(axis=0) - analysis)).sum() / (synthesis * analysis).sum())


def _channel(bank: Bank, levels: int, w: Array) -> tuple[Array, Array]:
    """The responses of the iterated low-pass channel before and after its down-sampling and up-sampling."""
    scales = np.multiply.outer(float(bank.dilation) ** np.arange(levels + 1), w)
    analysis, synthesis = symbols_at([bank.analysis[0], bank.lowpass], scales[:-1]).prod(axis=1)
    return analysis.conj(), synthesis * symbols_at([_theta(bank)], scales[-1])[0].conj()


def _theta(bank: Bank) -> Filter:
    return bank.theta or Filter(0, ("1",))
