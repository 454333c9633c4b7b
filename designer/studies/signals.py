"""The clean signals of a denoising experiment: standard ones by name, or the user's own."""

import os
import re
import struct
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from designer.algebra import expressions
from designer.errors import InputError, naming, quoted
from designer.formats.cells import tap_text
from designer.formats.files import decode, read_bytes
from designer.formats.sheet import Cell, parse_sheet
from designer.transform.boundaries import Array
from designer.transform.framelet import samples

STANDARD = ("blocks", "bumps", "heavisine", "doppler", "piece-regular")
"""The test signals of Donoho and Johnstone 1994, and one of WaveLab, as PyWavelets computes them."""
IMAGES = ("camera", "ascent", "aero")
LENGTH = 2048
SHORTEST = 8


@dataclass(frozen=True)
class Signal:
    """A periodic signal is tried at random shifts, so that no bank gains from where its jumps fall."""

    name: str
    values: Array
    periodic: bool = False


def signal_of(reference: Any) -> Signal:
    """From a standard name, a file or an array."""
    if not isinstance(reference, str | os.PathLike):
        return _checked("signal", reference)
    if os.path.exists(reference):
        return _checked(Path(reference).name, _read(Path(reference)))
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


def _read(path: Path) -> Array:
    reader = {".npy": _array, ".wav": _sound, ".csv": _table, ".tsv": _table, ".txt": _table, ".dat": _table}
    try:
        return reader.get(path.suffix.lower(), _image)(path)
    except (ValueError, EOFError, SyntaxError, struct.error) as error:
        raise InputError(f"cannot read the signal {path}: {error}") from None


def _array(path: Path) -> Array:
    with path.open("rb") as file:
        return np.lib.format.read_array(file, allow_pickle=False)


def _sound(path: Path) -> Array:
    from scipy.io import wavfile

    with warnings.catch_warnings(action="ignore", category=wavfile.WavFileWarning):
        sound = wavfile.read(path)[1]
    return np.asarray(sound.reshape(len(sound), -1).mean(axis=1))


def _image(path: Path) -> Array:
    from PIL import Image, UnidentifiedImageError

    try:
        with Image.open(path, formats=("PNG", "JPEG", "TIFF", "BMP", "GIF", "PPM")) as image:
            return np.asarray(image.convert("F"))
    except (UnidentifiedImageError, Image.DecompressionBombError):
        raise InputError("its type is unknown; give .npy, .csv, .txt, .wav or a picture") from None


def _table(path: Path) -> Array:
    """A column, a row or a matrix of numbers. Of two columns, a rising first one is the time."""
    text = decode(read_bytes(path))[0]
    try:
        # Most tables are plain, and NumPy reads those a hundred times as fast. With no point, a comma may be decimal.
        lines = re.sub(r"(?m)#.*", "", re.sub(r'\A"?[A-Za-z].*', "", text)).splitlines()
        with warnings.catch_warnings(action="error"):
            table = np.loadtxt(
                lines, delimiter="," if any("," in line and "." in line for line in lines) else None, ndmin=2
            )
    except (ValueError, UserWarning):
        table = _sheet(text)
    return table[:, 1] if table.shape[1] == 2 and (np.diff(table[:, 0]) > 0).all() else table


def _sheet(text: str) -> Array:
    rows = [row for row in parse_sheet(text).rows if any(cell.text for cell in row)]
    width = max(place for row in rows for place, cell in enumerate(row, 1) if cell.text)
    if short := [row for row in rows if len(row) < width]:
        raise InputError(f"{short[0][-1].place}: the row is shorter than the others")
    return np.array([[_number(cell) for cell in row[:width]] for row in rows])


def _number(cell: Cell) -> float:
    try:
        return float(expressions.value(tap_text(cell.text)))
    except (InputError, OverflowError):
        raise InputError(f"{cell.place}: {quoted(cell.text)} is not a number") from None
