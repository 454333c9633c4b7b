"""One bank's part in a ranking: a rough score, a closer one, or compare's own. Worker processes run this."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from designer.banks.bank import Bank
from designer.catalog.load import load
from designer.catalog.store import Catalog
from designer.errors import InputError
from designer.pairs.pair import Pair
from designer.studies.denoising import THRESHOLDS, Denoising, flaw_of
from designer.studies.signals import Signal
from designer.transform.boundaries import Array

FINAL_TRIALS = 4
"""A winner is scored on at least so many draws, so that an image has a standard error too."""

_FIRST_THRESHOLD = {"hard": 3.0, "soft": 1.5, "bivariate": 2.0}
_TILE = {1: 4096, 2: 128, 3: 32}
"""By the number of axes, the side of the pieces that stand in for a large signal."""
_SINGLE_PRECISION = 60
"""Up to this ratio in dB, rounding to single precision is far below the noise."""


class Heat(NamedTuple):
    """The share of compare's tuning samples that it takes, the most samples, and its step between thresholds."""

    share: float
    samples: int
    step: float


HEATS = (Heat(1 / 4, 2**17, 0.5), Heat(1, 2**20, 0.25))


@dataclass
class Judge:
    """Every bank meets the same samples. The heats draw only on the noise that tunes, and leave the rest fresh."""

    experiment: Denoising
    signals: Sequence[Signal]
    catalog: Catalog

    def __post_init__(self) -> None:
        self._samples = lru_cache(len(self.signals))(self._sample)

    def __call__(self, order: dict[str, Any]) -> dict[str, Any]:
        """The order has a bank's `id`, and for a heat its number and the `thresholds` to start from."""
        try:
            bank = load(order["id"], self.catalog)
            if flaw := None if order.get("thresholds") else flaw_of(bank, self.experiment.undecimated):
                return {"skipped": flaw}
            return self.final(bank) if order["heat"] is None else self._heat(bank, order["heat"], order["thresholds"])
        except InputError as error:
            return {"skipped": str(error)}
        except MemoryError:
            return {"skipped": "its coefficients do not fit in memory"}

    def final(self, bank: Bank | Pair) -> dict[str, Any]:
        scored = [self.experiment.trial_scores(bank, signal, FINAL_TRIALS) for signal in self.signals]
        return {"trials": [scores.tolist() for scores, _ in scored], "thresholds": [best for _, best in scored]}

    def _heat(self, bank: Bank, heat: int, starts: list[float] | None) -> dict[str, Any]:
        starts = starts or [_FIRST_THRESHOLD[self.experiment.rule]] * len(self.signals)
        peaks = [_climb(self._ratio(bank, i, heat), start, HEATS[heat].step) for i, start in enumerate(starts)]
        return {"snr": float(np.mean([snr for snr, _ in peaks])), "thresholds": [best for _, best in peaks]}

    def _ratio(self, bank: Bank, index: int, heat: int) -> Callable[[float], float]:
        signal, (clean, noisy) = self.signals[index], self._samples(index, heat)
        # Undoing a theta can cost most of single precision's digits.
        errors = self.experiment.errors(bank, signal, clean, noisy.astype(float) if bank.theta else noisy)
        return cache(lambda threshold: float(signal.decibels(errors(threshold).mean(dtype=float))))

    def _sample(self, index: int, heat: int) -> tuple[Array, Array]:
        signal, experiment, (share, most, _) = self.signals[index], self.experiment, HEATS[heat]
        size = signal.values.size
        samples = min(share * experiment.trials_for(signal) * size, most)
        draws = experiment.draws(signal, 0, max(int(samples // size), 1))
        clean, noisy = (np.concatenate(batches) for batches in zip(*draws, strict=True))
        side = max(_TILE[signal.values.ndim], 2**experiment.octaves)
        if samples < size and len(tiles := _tiles(signal.values.shape, side, samples)) >= 4:
            clean, noisy = (np.stack([x[0][tile] for tile in tiles]) for x in (clean, noisy))
        # An offset changes no detail band, but it would use up the digits of single precision.
        offset, kind = signal.values.mean(), np.float32 if experiment.snr <= _SINGLE_PRECISION else np.float64
        return (clean - offset).astype(kind), (noisy - offset).astype(kind)

    def save(self, folder: Path) -> None:
        np.savez(folder / "signals.npz", *(signal.values for signal in self.signals))
        kinds = [(signal.name, signal.periodic) for signal in self.signals]
        (folder / "judge.json").write_text(json.dumps([asdict(self.experiment), kinds, str(self.catalog.path)]))


@cache
def _saved(folder: str) -> Judge:
    settings, kinds, catalog = json.loads(Path(folder, "judge.json").read_text())
    with np.load(Path(folder, "signals.npz")) as arrays:
        signals = [Signal(name, arrays[f"arr_{i}"], periodic) for i, (name, periodic) in enumerate(kinds)]
    return Judge(Denoising(**settings), signals, Catalog(catalog))


def perform(order: dict[str, Any]) -> dict[str, Any]:
    """In a worker, whose first order names no bank."""
    judge = _saved(order["folder"])
    return judge(order) if "id" in order else {}


def _tiles(shape: Sequence[int], side: int, samples: float) -> list[tuple[slice, ...]]:
    """Pieces with about so many samples in all, spread evenly by the powers of a generalised golden ratio."""
    sides = np.minimum(shape, side)
    ratio = max(np.roots([1, *[0] * (len(shape) - 1), -1, -1]).real)
    turns = np.outer(np.arange(math.floor(samples / sides.prod())), ratio ** -np.arange(1.0, len(shape) + 1))
    corners = ((turns + 0.5) % 1 * (shape - sides + 1)).astype(int)
    return [tuple(map(slice, corner, corner + sides)) for corner in corners]


def _climb(ratio: Callable[[float], float], start: float, step: float) -> tuple[float, float]:
    """The top of the parabola through the best threshold nearby and its two neighbours: the ratio, and where it is."""
    low, high = THRESHOLDS[0], THRESHOLDS[-1]
    best = float(np.clip(round(start / step) * step, low + step, high - step))
    for move in (step, -step):
        while low < best + move < high and ratio(best + move) > ratio(best):
            best += move
    left, middle, right = (ratio(best + move) for move in (-step, 0, step))
    if middle <= max(left, right):
        return max(left, right), best
    offset = (right - left) / (4 * middle - 2 * left - 2 * right)
    return middle + (right - left) * offset / 4, best + offset * step
