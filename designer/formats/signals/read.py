"""A signal from a file or an object. The file's suffix tells its type."""

import io
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from designer.errors import InputError, quoted
from designer.formats.arrays.binary import detached, load_arrays
from designer.formats.raw.files import read_bytes
from designer.formats.raw.text import decode
from designer.formats.signals.pictures import read_picture
from designer.formats.signals.recording import PADDED, SHORTEST, Recording
from designer.formats.tables.cells import is_number
from designer.formats.tables.workbooks import is_workbook, sheet_texts

TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx")
_MAX_CELLS = 4_000_000


def read_signal(source: Any, column: str | int | None = None) -> Recording:
    """The samples of a file, an array, a tensor or a data frame.

    `column` picks a table's column, by its name or its number from 1, or an archive's array. Without it, every column
    of numbers but the time is a channel.
    """
    if isinstance(source, str | os.PathLike):
        recording = _of_file(Path(source), column)
    elif any(isinstance(name, str) and not is_number(name) for name in getattr(source, "columns", ())):
        recording = _of_table(source.to_csv(index=False).encode(), column)
    else:
        recording = _of_array(detached(source))
    if column is not None and not recording.names:
        return recording.assuming("it is no table with named columns, so --column is not used")
    return recording


def _of_file(path: Path, column: str | int | None) -> Recording:
    suffix = path.suffix.lower()
    try:
        if suffix in TABLES:
            return _of_table(read_bytes(path), column)
        if suffix in (".npz", ".mat"):
            return _of_archive(load_arrays(read_bytes(path)), column)
        content = path.read_bytes()
        if suffix == ".npy":
            return _of_array(np.lib.format.read_array(io.BytesIO(content), allow_pickle=False))
        if suffix in (".wav", ".flac"):
            return _of_sound(content)
        return read_picture(content)
    except Exception as error:  # A damaged file raises nearly anything in these libraries.
        cause = getattr(error, "error_string", None) or " ".join(str(error).split())
        raise InputError(f"cannot read the signal {path}: {cause}") from None


def _of_array(array: Any) -> Recording:
    if hasattr(array, "__array_interface__") and np.shape(array)[2:] in ((3,), (4,)):
        return Recording(array, channel_axis=2, assumed=("the last axis is taken for colours",))
    return Recording(array)


def _of_archive(variables: dict[str, Any], column: str | int | None) -> Recording:
    arrays = {name: x for name, x in variables.items() if isinstance(x, np.ndarray) and x.size >= SHORTEST}
    names = [name for name, x in arrays.items() if x.dtype.kind in "biufc"]
    if not names:
        raise InputError(f"it holds no array of {SHORTEST} numbers or more")
    chosen = [name for name in names if column in (None, name)]
    if len(chosen) != 1:
        raise InputError(f"choose one of its arrays with --column: {', '.join(map(quoted, names[:20]))}")
    others = {name: value for name, value in variables.items() if name not in chosen}
    recording = replace(_of_array(arrays[chosen[0]]), names=tuple(chosen), others=others)
    if others:
        return recording.assuming(f"the signal is {quoted(chosen[0])}")
    return recording


def _of_sound(content: bytes) -> Recording:
    """Whole numbers are in the file's own units, and silence is 0."""
    import soundfile

    dtypes = {"PCM_24": "int32", "PCM_32": "int32", "FLOAT": "float32", "DOUBLE": "float64"}
    with soundfile.SoundFile(io.BytesIO(content)) as sound:
        samples = sound.read(sound.frames, dtypes.get(sound.subtype, "int16"))
        # A program that writes to a pipe cannot know the size, and states the largest.
        cut = re.search(r"data : ([0-9]+) \(should be ([0-9]+)\)", sound.extra_info)
        if cut and int(cut[1]) < 0x7FFF0000:
            raise InputError(f"the file is cut short: it has {cut[2]} of the {cut[1]} bytes of sound that it states")
        if not len(samples):
            raise InputError("its header states no samples; if the recording was broken off, save it again")
        if sound.subtype in PADDED:
            samples = (samples >> 8).astype(np.int8 if PADDED[sound.subtype] == 8 else np.int32)
        return Recording(samples, 1 if sound.channels > 1 else None, sound.samplerate, sound.subtype)


def _of_table(content: bytes, column: str | int | None) -> Recording:
    from designer.formats.signals.series import read_series

    if not is_workbook(content):
        return read_series(decode(content)[0], column)
    texts = sheet_texts(content, _MAX_CELLS)
    title = max(texts, key=lambda title: len(re.findall(r"[0-9][0-9.]*", texts[title][:9999])) >= SHORTEST)
    recording = read_series(texts[title], column)
    if len(texts) > 1:
        return recording.assuming(f"of its sheets, {quoted(title)} is taken")
    return recording
