"""The clean signals of a denoising experiment: standard ones by name, or the user's own."""

import os
import struct
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from designer.algebra.turns import caught_warnings
from designer.banks.labels import printable
from designer.errors import InputError, naming, quoted
from designer.formats.files import decode, read_bytes
from designer.formats.series import read_series
from designer.formats.workbooks import is_workbook, sheet_texts
from designer.transform.boundaries import Array
from designer.transform.framelet import samples

STANDARD = ("blocks", "bumps", "heavisine", "doppler", "piece-regular")
"""The test signals of Donoho and Johnstone 1994, and one of WaveLab, as PyWavelets computes them."""
IMAGES = ("camera", "ascent", "aero")
LENGTH = 2048
SHORTEST = 8
_MAX_CELLS = 4_000_000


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
        return _checked("signal", reference)
    if os.path.exists(reference):
        values, assumed = _read(Path(reference), column)
        return replace(_checked(Path(reference).name, values), assumed=tuple(assumed))
    import pywt.data

    name = str(reference).lower()
    if name in STANDARD:
        return Signal(name, pywt.data.demo_signal(name, LENGTH)[:LENGTH], periodic=True)
    if name in IMAGES:
        return _checked(name, getattr(pywt.data, name)())
    known = ", ".join(STANDARD + IMAGES)
    raise InputError(f"no such file or standard signal: {quoted(str(reference), 200)}; the standard ones are {known}")


def _checked(name: str, values: Any) -> Signal:
    with naming(name):
        x = samples(values).squeeze()
    if x.dtype.kind == "c" or not 1 <= x.ndim <= 3 or min(x.shape) < SHORTEST:
        wanted = f"one real signal, image or volume with {SHORTEST} or more samples along each axis"
        raise InputError(f"{name} has shape {x.shape} and type {x.dtype}; give {wanted} (of a table, one column)")
    if x.min() == x.max():
        raise InputError(f"{name} is constant, so it has no signal-to-noise ratio")
    # Only ratios are reported, and squares of the user's own units might overflow.
    return Signal(name, x.astype(np.float64) / abs(x).max())


def _read(path: Path, column: str | int | None) -> tuple[Array, list[str]]:
    suffix = path.suffix.lower()
    try:
        if suffix in (".csv", ".tsv", ".txt", ".dat", ".xlsx"):
            return _table(path, column)
        return {".npy": _array, ".wav": _sound}.get(suffix, _image)(path), []
    except (ValueError, EOFError, SyntaxError, struct.error) as error:
        raise InputError(f"cannot read the signal {path}: {error}") from None


def _array(path: Path) -> Array:
    with path.open("rb") as file:
        return np.lib.format.read_array(file, allow_pickle=False)


def _sound(path: Path) -> Array:
    from scipy.io import wavfile

    with caught_warnings(action="ignore", category=wavfile.WavFileWarning):
        sound = wavfile.read(path)[1]
    return np.asarray(sound.reshape(len(sound), -1).mean(axis=1))


def _image(path: Path) -> Array:
    from PIL import Image, UnidentifiedImageError

    try:
        with Image.open(path, formats=("PNG", "JPEG", "TIFF", "BMP", "GIF", "PPM")) as image:
            return np.asarray(image.convert("F"))
    except (UnidentifiedImageError, Image.DecompressionBombError):
        raise InputError("its type is unknown; give .npy, .csv, .txt, .xlsx, .wav or a picture") from None


def _table(path: Path, column: str | int | None) -> tuple[Array, list[str]]:
    content = read_bytes(path)
    if is_workbook(content):
        (title, text), *others = sheet_texts(content, _MAX_CELLS).items()
        assumed = [f"of its sheets, {quoted(title)} is taken"] if others else []
    else:
        text, assumed = decode(content)[0], []
    values, more = read_series(text, column, SHORTEST)
    return values, assumed + more
