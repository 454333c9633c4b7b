"""A signal's samples from a file or an object, and what was assumed to get them."""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from designer.algebra.turns import caught_warnings
from designer.errors import InputError, quoted
from designer.formats.arrays.binary import detached, load_arrays
from designer.formats.raw.files import read_bytes
from designer.formats.raw.text import decode
from designer.formats.signals.series import read_series
from designer.formats.tables.cells import is_number
from designer.formats.tables.workbooks import is_workbook, sheet_texts

Samples = tuple[Any, list[str]]
Column = str | int | None
_MAX_CELLS = 4_000_000


def of_object(value: Any, column: Column, shortest: int) -> Samples:
    """A data frame whose columns have words for names is a table. Anything else is an array."""
    names = value.columns if hasattr(value, "to_csv") and hasattr(value, "columns") else ()
    if any(isinstance(name, str) and not is_number(name) for name in names):
        return read_series(value.to_csv(index=False), column, shortest)
    return detached(value), _unused(column)


def of_file(path: Path, column: Column, shortest: int) -> Samples:
    suffix = path.suffix.lower()
    try:
        if suffix in (".csv", ".tsv", ".txt", ".dat", ".xlsx"):
            return _table(path, column, shortest)
        if suffix in (".npz", ".mat"):
            return _variable(path, column, shortest)
        values, assumed = {".npy": _array, ".wav": _sound}.get(suffix, _picture)(path)
    except (ValueError, EOFError, SyntaxError, struct.error) as error:
        raise InputError(f"cannot read the signal {path}: {error}") from None
    return values, assumed + _unused(column)


def _unused(column: Column) -> list[str]:
    return [] if column is None else ["it is no table with named columns, so --column is not used"]


def _array(path: Path) -> Samples:
    with path.open("rb") as file:
        return np.lib.format.read_array(file, allow_pickle=False), []


def _variable(path: Path, column: Column, shortest: int) -> Samples:
    variables = load_arrays(read_bytes(path))
    arrays = {name: x for name, x in variables.items() if isinstance(x, np.ndarray) and x.size >= shortest}
    names = [name for name, x in arrays.items() if x.dtype.kind in "biufc"]
    if not names:
        raise InputError(f"it holds no array of {shortest} numbers or more")
    if len(chosen := names if column is None else [name for name in names if name == column]) != 1:
        raise InputError(f"choose one of its arrays with --column: {', '.join(map(quoted, names[:20]))}")
    return arrays[chosen[0]], [f"the signal is {quoted(chosen[0])}"] if len(variables) > 1 else []


def _sound(path: Path) -> Samples:
    from scipy.io import wavfile

    with caught_warnings(action="ignore", category=wavfile.WavFileWarning):
        sound = wavfile.read(path)[1]
    return sound.reshape(len(sound), -1).mean(axis=1), []


def _picture(path: Path) -> Samples:
    from PIL import Image, UnidentifiedImageError

    try:
        with Image.open(path, formats=("PNG", "JPEG", "TIFF", "BMP", "GIF", "PPM")) as image:
            pages = getattr(image, "n_frames", 1)
            assumed = [f"of its {pages} pages, the first is taken; give a volume as .npy"] if pages > 1 else []
            return np.asarray(image.convert("F")), assumed
    except (UnidentifiedImageError, Image.DecompressionBombError):
        raise InputError("its type is unknown; give .npy, .npz, .mat, .csv, .txt, .xlsx, .wav or a picture") from None


def _table(path: Path, column: Column, shortest: int) -> Samples:
    content = read_bytes(path)
    if is_workbook(content):
        (title, text), *others = sheet_texts(content, _MAX_CELLS).items()
        assumed = [f"of its sheets, {quoted(title)} is taken"] if others else []
    else:
        text, assumed = decode(content)[0], []
    values, more = read_series(text, column, shortest)
    return values, assumed + more
