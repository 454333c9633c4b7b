"""A signal into a file, whole or not at all. The file's suffix tells its type."""

import io
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from designer.banks.summary import counted
from designer.errors import InputError, naming, quoted
from designer.formats.raw.files import write_atomically
from designer.formats.signals.recording import PADDED, Recording


def write_signal(path: str | os.PathLike[str], recording: Recording) -> None:
    """Stores the samples in their own dtype, with their channels and rate.

    Samples that the file's type cannot hold are refused. Only a sound of 24 bits, which has no dtype, is clipped here.
    """
    writer = writer_for(path)
    with naming(path):
        content = writer(recording)
    write_atomically(path, content)


def writer_for(path: str | os.PathLike[str]) -> Callable[[Recording], bytes]:
    """Refuses a suffix that cannot be written, so a command can ask before it does its work."""
    suffix = Path(path).suffix.lower()
    if suffix not in _WRITERS:
        raise InputError(f"the name {quoted(os.fspath(path), 200)} must end in one of {', '.join(_WRITERS)}")
    return _WRITERS[suffix]


def not_copied(path: str | os.PathLike[str], recording: Recording) -> list[str]:
    """What the recording's own file holds and the written one would lack, in words."""
    kept = _other_arrays(recording) if writer_for(path) in (_npz, _mat) else {}
    names = [quoted(name) for name in recording.others if name not in kept]
    lost = []
    if names:
        lost.append(f"{counted(len(names), 'variable')} ({', '.join(names[:20])})")
    if recording.extra_lines:
        lost.append(f"{counted(recording.extra_lines, 'line')} of titles, units, comments or totals")
    return lost


def _saved(save: Callable[..., Any], *values: Any, **options: Any) -> bytes:
    stream = io.BytesIO()
    save(stream, *values, **options)
    return stream.getvalue()


def _channels_last(recording: Recording) -> np.ndarray:
    """The samples with a last axis for the channels, even if there is only one."""
    samples = np.asarray(recording.samples)
    if recording.channel_axis is None:
        return samples[..., None]
    return np.moveaxis(samples, recording.channel_axis, -1)


def _unfit(recording: Recording, capacity: str) -> InputError:
    samples = np.asarray(recording.samples)
    found = f"these samples are {samples.dtype} of shape {samples.shape}"
    return InputError(f"this type of file holds {capacity}, and {found}; .npy holds any array")


def _npy(recording: Recording) -> bytes:
    return _saved(np.save, recording.samples, allow_pickle=False)


def _is_usable(name: str) -> bool:
    """Whether both NumPy and MATLAB take it as an array's name."""
    return name.isascii() and name.isidentifier() and name[0] != "_" and name not in ("file", "allow_pickle")


def _array_name(recording: Recording) -> str:
    """The name that the array had in its archive, if that is usable."""
    name = "".join(recording.names)
    if _is_usable(name) and recording.table is None:
        return name
    return "signal"


def _other_arrays(recording: Recording) -> dict[str, Any]:
    """An archive's other numbers and texts. Structures and cells would not come back as they were."""
    kept = {}
    for name, value in recording.others.items():
        is_plain = isinstance(value, np.ndarray | np.generic | int | float | complex | str)
        is_free = _is_usable(name) and name != _array_name(recording)
        if is_plain and is_free and np.asarray(value).dtype.kind in "biufcU":
            kept[name] = value
    return kept


def _npz(recording: Recording) -> bytes:
    return _saved(np.savez, **{_array_name(recording): recording.samples}, **_other_arrays(recording))


def _mat(recording: Recording) -> bytes:
    from scipy.io import savemat

    return _saved(savemat, {_array_name(recording): recording.samples} | _other_arrays(recording))


def _sound(kind: str, recording: Recording) -> bytes:
    import soundfile

    samples = _channels_last(recording)
    if recording.encoding in PADDED:
        samples = _padded(samples, PADDED[recording.encoding])
    encodings = {"int16": "PCM_16", "int32": "PCM_32", "float32": "FLOAT", "float64": "DOUBLE"}
    if samples.ndim != 2 or samples.dtype.name not in encodings:
        raise _unfit(recording, f"one axis of {', '.join(encodings)}, with channels")
    if recording.rate is None:
        raise InputError("a sound needs a sampling rate, and this signal has none; write it as .npy or .csv")
    for encoding in (recording.encoding, encodings[samples.dtype.name]):
        is_float = encoding in ("FLOAT", "DOUBLE")
        if encoding and soundfile.check_format(kind, encoding) and is_float == (samples.dtype.kind == "f"):
            return _saved(soundfile.write, samples, recording.rate, encoding, format=kind)
    raise _unfit(recording, "whole numbers of up to 24 bits")


def _padded(samples: np.ndarray, bits: int) -> np.ndarray:
    """At the full scale of the type that is a byte wider."""
    largest = 2 ** (bits - 1) - 1
    return samples.clip(-largest - 1, largest).astype(f"int{bits + 8}") << 8


def _png(recording: Recording) -> bytes:
    from imagecodecs import png_encode

    samples = _channels_last(recording)
    if samples.ndim != 3 or samples.shape[-1] > 4 or samples.dtype.name not in ("uint8", "uint16"):
        raise _unfit(recording, "one picture of uint8 or uint16")
    if samples.shape[-1] == 1:
        samples = samples[..., 0]
    return bytes(png_encode(np.ascontiguousarray(samples, samples.dtype.name)))


def _by_pillow(kind: str, recording: Recording) -> bytes:
    from PIL import Image

    samples = _channels_last(recording)
    if samples.ndim != 3 or samples.shape[-1] not in (1, 3) or samples.dtype != np.uint8:
        raise _unfit(recording, "one picture of uint8, in grey or in three colours")
    if samples.shape[-1] == 1:
        samples = samples[..., 0]
    return _saved(Image.fromarray(samples).save, kind, quality=95, subsampling=0)


def _tiff(recording: Recording) -> bytes:
    import tifffile

    samples = _channels_last(recording)
    if samples.ndim < 3 or samples.dtype.kind not in "biuf":
        raise _unfit(recording, "a picture or a stack of pictures")
    if samples.shape[-1] == 1:
        return _saved(tifffile.imwrite, samples[..., 0], photometric="minisblack")
    photometric = "rgb" if samples.shape[-1] in (3, 4) else "minisblack"
    return _saved(tifffile.imwrite, samples, photometric=photometric, planarconfig="contig")


def _rows(recording: Recording, number: Callable[[float], Any] = lambda sample: sample) -> list[list[Any]]:
    """The table that the samples came from, with each sample as `number` writes it; else the samples alone."""
    samples = np.asarray(recording.samples)
    if samples.ndim > 2 or samples.dtype.kind not in "iuf":
        raise _unfit(recording, "real numbers along one or two axes")
    rows = samples.reshape(len(samples), -1).tolist()
    if recording.table is None:
        return rows
    if (len(rows), len(rows[0])) != (len(recording.table), len(recording.positions)):
        raise _unfit(recording, f"the {len(recording.table)} rows of the table that was read")
    cells = recording.table.map(_cell).to_numpy(object, copy=True)
    cells[:, list(recording.positions)] = [list(map(number, row)) for row in rows]
    headings = [_cell(name) for name in recording.table.columns]
    if any(recording.table.columns):
        return [headings, *cells.tolist()]
    return list(cells.tolist())


def _cell(text: str) -> str:
    """Marked as text if a spreadsheet would take it for a formula."""
    if text.startswith(("=", "@", "+", "-")) and text.strip("+-0123456789.,eE"):
        return f"'{text}"
    return text


def _text(delimiter: str, recording: Recording) -> bytes:
    """The samples get the decimal mark of the other columns, and a table with semicolons keeps them."""
    import pandas as pd

    if delimiter == "," and (recording.delimiter == ";" or recording.decimal_mark == ","):
        delimiter = ";"
    rows = _rows(recording, lambda sample: str(sample).replace(".", recording.decimal_mark))
    frame = pd.DataFrame(rows, dtype=object)
    return frame.to_csv(sep=delimiter, header=False, index=False, lineterminator="\n").encode()


def _workbook(recording: Recording) -> bytes:
    import pandas as pd
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    frame = pd.DataFrame(_rows(recording), dtype=object).replace(ILLEGAL_CHARACTERS_RE, " ", regex=True)
    if len(frame) > 2**20 or frame.shape[1] > 2**14:
        raise _unfit(recording, f"{2**20} rows and {2**14} columns")
    if recording.decimal_mark == ",":
        frame = frame.replace(r"^(-?[0-9]+),([0-9]+)$", r"\1.\2", regex=True)
    is_plain_number = frame.map(str).apply(lambda column: column.str.fullmatch(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?"))
    frame = frame.mask(is_plain_number, frame[is_plain_number].astype(float))
    return _saved(frame.to_excel, header=False, index=False, engine="openpyxl")


_WRITERS: dict[str, Callable[[Recording], bytes]] = {
    ".npy": _npy,
    ".npz": _npz,
    ".mat": _mat,
    ".wav": partial(_sound, "WAV"),
    ".flac": partial(_sound, "FLAC"),
    ".png": _png,
    ".tif": _tiff,
    ".tiff": _tiff,
    ".jpg": partial(_by_pillow, "JPEG"),
    ".jpeg": partial(_by_pillow, "JPEG"),
    ".bmp": partial(_by_pillow, "BMP"),
    ".pgm": partial(_by_pillow, "PPM"),
    ".ppm": partial(_by_pillow, "PPM"),
    ".csv": partial(_text, ","),
    ".tsv": partial(_text, "\t"),
    ".txt": partial(_text, "\t"),
    ".dat": partial(_text, "\t"),
    ".xlsx": _workbook,
}
