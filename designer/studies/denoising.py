"""Seeded denoising. Every bank meets the same noise, and is tuned by the same rule."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from designer.algebra.deadline import checkpoint
from designer.banks.bank import Bank
from designer.banks.dilations import is_integer
from designer.banks.filter import is_real
from designer.errors import InputError, quoted
from designer.studies.signals import Signal
from designer.transform.boundaries import Array
from designer.transform.coefficients import RULES, Coefficients
from designer.transform.framelet import decompose, max_levels, reconstruct

_THRESHOLDS = np.arange(0, 5.01, 0.125)
"""In units of each band's noise."""
_SAMPLES = 2**15
"""By default a signal is tried often enough to add up to this many samples."""


@dataclass(frozen=True)
class Score:
    """The mean signal-to-noise ratio after denoising, in dB; its standard error; the threshold that was chosen."""

    snr: float
    standard_error: float | None
    threshold: float


@dataclass(frozen=True)
class Denoising:
    """The settings: the noisy signal's ratio in dB, the thresholding rule, and the depth in octaves."""

    snr: float = 15.0
    rule: str = "hard"
    octaves: int = 5
    undecimated: bool = False
    trials: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if not is_real(self.snr) or not -50 <= self.snr <= 150:
            raise InputError(f"snr must be a number of decibels from -50 to 150, not {quoted(self.snr)}")
        # NumPy's numbers would not go into JSON.
        object.__setattr__(self, "snr", int(self.snr) if is_integer(self.snr) else float(self.snr))
        if self.rule not in RULES:
            raise InputError(f"rule must be {' or '.join(RULES)}, not {quoted(self.rule)}")
        for key, low, high in (("octaves", 1, 30), ("trials", 1, 1000), ("seed", 0, 2**63)):
            value = getattr(self, key)
            if not (is_integer(value) and low <= value <= high) and (key, value) != ("trials", None):
                raise InputError(f"{key} must be a whole number from {low} to {high}, not {quoted(value)}")
            object.__setattr__(self, key, None if value is None else int(value))

    def score(self, bank: Bank, signal: Signal) -> Score:
        """Choose the threshold on one set of noise draws, knowing the clean signal; then score it on another."""
        sigma = float(signal.values.std()) * 10 ** (-self.snr / 20)

        def error_at(threshold: float, clean: Array, noisy: Coefficients) -> Array:
            checkpoint()
            return _mean_squares(reconstruct(noisy.threshold(threshold * sigma, self.rule)) - clean)

        def ratios(draws: Iterator[tuple[Array, Coefficients]], thresholds: Array) -> Array:
            errors = [[error_at(t, clean, c) for t in thresholds] for clean, c in draws]
            return np.asarray(10 * np.log10(signal.values.var() / np.concatenate(errors, axis=1)))

        # A coarse sweep, then a fine one about its best.
        candidates = _THRESHOLDS[::4]
        best = candidates[ratios(self._draws(bank, signal, sigma, 0), candidates).mean(axis=1).argmax()]
        candidates = _THRESHOLDS[abs(_THRESHOLDS - best) < 0.5]
        best = candidates[ratios(self._draws(bank, signal, sigma, 0), candidates).mean(axis=1).argmax()]
        [scores] = ratios(self._draws(bank, signal, sigma, 1), np.array([best]))
        error = float(scores.std(ddof=1) / math.sqrt(len(scores))) if len(scores) > 1 else None
        return Score(float(scores.mean()), error, float(best))

    def _draws(self, bank: Bank, signal: Signal, sigma: float, stream: int) -> Iterator[tuple[Array, Coefficients]]:
        """Batches of clean signals, stacked along a first axis, and the coefficients of their noisy versions."""
        x, rng = signal.values, np.random.default_rng([self.seed, stream])
        levels = min(max(round(self.octaves / math.log2(bank.dilation)), 1), max_levels(min(x.shape), bank.dilation))
        batch = max(_SAMPLES // x.size, 1)
        trials = self.trials or min(batch, 64)
        for done in range(0, trials, batch):
            shifts = rng.integers(x.size if signal.periodic else 1, size=min(batch, trials - done))
            clean = np.stack([np.roll(x, shift) for shift in shifts])
            noisy = clean + sigma * rng.standard_normal(clean.shape)
            mode = "periodic" if signal.periodic else "symmetric"
            yield clean, decompose(noisy, bank, levels, mode, self.undecimated, range(1, clean.ndim))


def _mean_squares(errors: Array) -> Array:
    return np.asarray((errors.reshape(len(errors), -1) ** 2).mean(axis=1))
