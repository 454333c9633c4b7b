"""The clean signals of a denoising experiment: standard ones by name, or the user's own."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from designer.banks.labels import printable
from designer.errors import InputError, naming, quoted
from designer.forks import cached_property
from designer.formats.signals.read import read_signal
from designer.formats.signals.recording import SHORTEST, Recording
from designer.transform.boundaries import Array
from designer.transform.framelet import samples

STANDARD = ("blocks", "bumps", "heavisine", "doppler", "piece-regular")
"""The test signals of Donoho and Johnstone 1994, and one of WaveLab, as PyWavelets computes them."""
IMAGES = ("camera", "ascent", "aero")
LENGTH = 2048
_LUMA = (0.299, 0.587, 0.114)
"""The weights of ITU-R BT.601, by which colours are turned to grey."""


@dataclass(frozen=True)
class Signal:
    """A periodic signal is tried at random shifts, so that no bank gains from where its jumps fall."""

    name: str
    values: Array
    periodic: bool = False
    assumed: tuple[str, ...] = ()

    @cached_property
    def variance(self) -> float:
        return float(self.values.var())

    def decibels(self, mean_squared_errors: Array) -> Array:
        return np.asarray(10 * np.log10(self.variance / mean_squared_errors))


def signals_of(references: Any, column: str | int | None = None) -> list[Signal]:
    """From one reference or a list of them, under distinct names. A list of numbers is one signal."""
    is_list = isinstance(references, list | tuple) and not any(isinstance(item, Real) for item in references)
    signals = [signal_of(item, column) for item in (references if is_list else [references])]
    names = distinct([signal.name for signal in signals])
    return [replace(signal, name=name) for signal, name in zip(signals, names, strict=True)]


def assumptions(signals: Sequence[Signal]) -> list[str]:
    return [f"{signal.name}: {printable(line)}." for signal in signals for line in signal.assumed]


def distinct(names: Sequence[str]) -> list[str]:
    taken: list[str] = []
    for name in map(printable, names):
        tries = (name, *(f"{name} ({number})" for number in range(2, len(names) + 2)))
        taken.append(next(attempt for attempt in tries if attempt not in taken))
    return taken


def signal_of(reference: Any, column: str | int | None = None) -> Signal:
    """From a standard name, a file or an array. `column` picks one in a table, by its name or its number from 1."""
    if not isinstance(reference, str | os.PathLike):
        with naming("signal"):
            recording = read_signal(reference, column)
        return _checked("signal", recording)
    if os.path.exists(reference):
        return _checked(Path(reference).name, read_signal(reference, column))
    import pywt.data

    name = str(reference).lower()
    if name in STANDARD:
        return Signal(name, pywt.data.demo_signal(name, LENGTH)[:LENGTH], periodic=True)
    if name in IMAGES:
        return _checked(name, Recording(getattr(pywt.data, name)()))
    known = ", ".join(STANDARD + IMAGES)
    raise InputError(f"no such file or standard signal: {quoted(str(reference), 200)}; the standard ones are {known}")


def _checked(name: str, recording: Recording) -> Signal:
    """The recording as one channel, with a peak of 1."""
    assumed = list(recording.assumed)
    with naming(name):
        x = samples(recording.samples)
    if x.dtype.kind == "c":
        raise InputError(f"{name} is complex; give a real signal")
    if recording.table is not None and len(recording.positions) > 1:
        from designer.formats.signals.series import titles

        columns = titles(recording.table, list(recording.positions))
        raise InputError(f"{name}: the signal may be {columns}; choose one column with --column")
    if recording.rate and recording.channel_axis:
        x = x.mean(axis=-1)
        assumed.append("its channels are averaged")
    elif recording.channel_axis and x.shape[-1] in (3, 4):
        x = x[..., :3] @ _LUMA
        assumed.append("its colours are turned to grey")
    elif recording.channel_axis:
        x = x[..., 0]
        assumed.append("its first channel is taken")
    x = x.squeeze()
    if x.ndim == 3 and len(x) < SHORTEST:
        assumed.append(f"of its {len(x)} pages the first is taken, since a volume needs {SHORTEST}")
        x = x[0]
    if not 1 <= x.ndim <= 3 or min(x.shape) < SHORTEST:
        wanted = f"one real signal, image or volume with {SHORTEST} or more samples along each axis"
        raise InputError(f"{name} has shape {x.shape}; give {wanted} (of a table, one column)")
    if x.min() == x.max():
        raise InputError(f"{name} is constant, so it has no signal-to-noise ratio")
    # Only ratios are reported, and squares of the user's own units might overflow.
    return Signal(name, x.astype(np.float64) / abs(x).max(), assumed=tuple(assumed))
