"""Seeded denoising. Every bank meets the same noise, and is tuned by the same rule."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from designer.algebra.deadline import checkpoint
from designer.banks.bank import Bank
from designer.banks.dilations import is_integer
from designer.banks.tap_text import is_real
from designer.errors import InputError, quoted
from designer.pairs.pair import Pair
from designer.studies.signals import Signal
from designer.transform.boundaries import Array
from designer.transform.coefficients import Coefficients, plan_of
from designer.transform.denoising.shrinkage import RULES, bivariate_weights
from designer.transform.exactness import identity_holds, theta_vanishes
from designer.transform.framelet import decompose, reconstruct
from designer.transform.settings import max_levels

THRESHOLDS = np.arange(0, 5.01, 0.125)
"""In units of each band's noise. For the bivariate rule it is the factor that is usually the root of 3."""
_MARGIN = 16
"""The samples mirrored past each edge for a bank in several variables."""
_SAMPLES = 2**15
"""By default a signal is tried often enough to add up to this many samples."""


@dataclass(frozen=True)
class Score:
    """The mean signal-to-noise ratio after denoising, in dB; its standard error; the threshold that was chosen."""

    snr: float
    standard_error: float | None
    threshold: float

    @classmethod
    def of(cls, scores: Array, threshold: float) -> "Score":
        error = float(scores.std(ddof=1) / math.sqrt(len(scores))) if len(scores) > 1 else None
        return cls(float(scores.mean()), error, threshold)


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
            raise InputError(f"rule must be one of {', '.join(RULES)}, not {quoted(self.rule)}")
        for key, low, high in (("octaves", 1, 30), ("trials", 1, 1000), ("seed", 0, 2**63)):
            value = getattr(self, key)
            if not (is_integer(value) and low <= value <= high) and (key, value) != ("trials", None):
                raise InputError(f"{key} must be a whole number from {low} to {high}, not {quoted(value)}")
            object.__setattr__(self, key, None if value is None else int(value))

    def score(self, bank: Bank | Pair, signal: Signal) -> Score:
        return Score.of(*self.trial_scores(bank, signal))

    def trial_scores(self, bank: Bank | Pair, signal: Signal, least_trials: int = 1) -> tuple[Array, float]:
        """Choose the threshold on one set of noise draws, knowing the clean signal; then score it on another."""

        def ratios(stream: int, trials: int, thresholds: Array) -> Array:
            batches = self.draws(signal, stream, trials)
            measures = (self.errors(bank, signal, clean, noisy) for clean, noisy in batches)
            return signal.decibels(np.concatenate([list(map(errors, thresholds)) for errors in measures], axis=1))

        # A coarse sweep, then a fine one about its best.
        trials, candidates = self.trials_for(signal), THRESHOLDS[::4]
        best = candidates[ratios(0, trials, candidates).mean(axis=1).argmax()]
        candidates = THRESHOLDS[abs(THRESHOLDS - best) < 0.5]
        best = candidates[ratios(0, trials, candidates).mean(axis=1).argmax()]
        return ratios(1, self.trials or max(trials, least_trials), np.array([best]))[0], float(best)

    def trials_for(self, signal: Signal) -> int:
        return self.trials or min(_batch(signal), 64)

    def draws(self, signal: Signal, stream: int, trials: int) -> Iterator[tuple[Array, Array]]:
        """Batches of clean signals, stacked along a first axis, and their noisy versions."""
        x, rng, batch = signal.values, np.random.default_rng([self.seed, stream]), _batch(signal)
        for done in range(0, trials, batch):
            shifts = rng.integers(x.size if signal.periodic else 1, size=min(batch, trials - done))
            clean = np.stack([np.roll(x, shift) for shift in shifts])
            yield clean, clean + self.sigma(signal) * rng.standard_normal(clean.shape)

    def sigma(self, signal: Signal) -> float:
        return float(signal.variance**0.5 * 10 ** (-self.snr / 20))

    def levels(self, bank: Bank | Pair, shape: Sequence[int]) -> int:
        """As many as shrink each axis by about 2^octaves: two levels of the quincunx matrix make one octave."""
        wanted = max(round(self.octaves * bank.dimension / math.log2(bank.dilation)), 1)
        return min(wanted, max_levels(min(shape) ** bank.dimension, bank.dilation))

    def errors(self, bank: Bank | Pair, signal: Signal, clean: Array, noisy: Array) -> Callable[[float], Array]:
        """The function from a threshold to the mean squared error of each signal of a batch."""
        if reason := mismatch(bank.dimension, signal):
            raise InputError(reason)
        mode, axes, inside = "periodic" if signal.periodic else "symmetric", range(1, clean.ndim), [slice(None)]
        if bank.matrix:
            # Few such banks have an exact symmetric mode, and a periodic one would cost them a jump at each edge.
            noisy = np.pad(noisy, [(0, 0), *[(_MARGIN, _MARGIN)] * len(axes)], "symmetric")
            mode, inside = "periodic", inside + [slice(_MARGIN, -_MARGIN)] * len(axes)
        coefficients = decompose(noisy, bank, self.levels(bank, clean.shape[1:]), mode, self.undecimated, axes)
        shrunk = self._shrinking(coefficients, self.sigma(signal))

        def at(threshold: float) -> Array:
            checkpoint()
            errors = reconstruct(shrunk(threshold))[*inside] - clean
            return np.asarray((errors.reshape(len(errors), -1) ** 2).mean(axis=1))

        return at

    def _shrinking(self, c: Coefficients, sigma: float) -> Callable[[float], Coefficients]:
        """The function from a threshold to the coefficients that the rule leaves."""
        if self.rule != "bivariate":
            return lambda threshold: c.threshold(threshold * sigma, self.rule)
        plan = plan_of(c)
        weights = {key: bivariate_weights(plan, c.details, key, sigma) for key in c.details}
        return lambda threshold: c.map(lambda key, band: band * np.maximum(1 - float(threshold) * weights[key], 0))


def flaw_of(bank: Bank | Pair, undecimated: bool) -> str | None:
    """Why a bank can denoise nothing, if that is so."""
    if isinstance(bank, Pair):
        first, second = (flaw_of(tree, undecimated=False) for tree in bank.trees)
        return first or second
    if not identity_holds(bank, undecimated):
        if identity_holds(bank, undecimated=True):
            return "the bank is valid only undecimated, so it takes part only with --undecimated"
        return "the bank is not valid, so it takes no part in the experiments; see designer verify"
    if theta_vanishes(bank):
        return "theta vanishes on the unit circle, so exact reconstruction, and with it denoising, is impossible"
    return None


def mismatch(dimension: int, signal: Signal) -> str | None:
    """Why a bank in so many variables cannot take the signal, if that is so. One in one variable takes any."""
    if dimension in (1, signal.values.ndim):
        return None
    return f"a bank in {dimension} variables takes only {'images' if dimension == 2 else 'volumes'}"


def _batch(signal: Signal) -> int:
    return max(_SAMPLES // signal.values.size, 1)
