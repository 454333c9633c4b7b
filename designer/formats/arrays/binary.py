"""NumPy's and MATLAB's binary files, as named arrays. Nothing is ever unpickled."""

import io
import zipfile
from typing import Any

import numpy as np

from designer.algebra.turns import caught_warnings
from designer.errors import InputError
from designer.formats.raw.files import MAX_BYTES


def detached(value: Any) -> Any:
    """A PyTorch tensor as NumPy's array, without its gradient and off its device. Anything else stays as it is."""
    if not hasattr(value, "requires_grad"):
        return value
    # NumPy has no bfloat16.
    return (value.float() if value.is_floating_point() and value.itemsize < 4 else value).numpy(force=True)


def load_arrays(content: bytes) -> dict[str, Any]:
    """The variables of a .npy, .npz or .mat file."""
    stream = io.BytesIO(content)
    try:
        with caught_warnings(action="ignore"):
            if content.startswith(b"\x93NUMPY"):
                return {"": np.load(stream, allow_pickle=False)}
            if content.startswith(b"PK"):
                return _load_archive(stream)
            if content.startswith((b"MATLAB 7.3", b"\x89HDF")):
                raise InputError("this is an HDF5 file; save it from MATLAB or Octave with -v7")
            if content.startswith(b"Octave-1-"):
                raise InputError("this is Octave's own binary format; save it with -v7 or -text")
            from scipy.io import loadmat

            variables = loadmat(stream, struct_as_record=False)
            return {name: _simplified(value) for name, value in variables.items() if not name.startswith("__")}
    except InputError:
        raise
    except Exception as error:  # A damaged file raises nearly anything in these libraries.
        if "pickle" in str(error):
            raise InputError("it holds Python objects, which are unsafe to load; save one array a filter") from None
        raise InputError(f"the file is damaged: {error}; save it again, or as CSV") from None


def _simplified(value: Any) -> Any:
    """Structures as dicts and cells as lists. SciPy's own way would also lose whether a vector is a row or a column."""
    if hasattr(value, "_fieldnames"):
        return {name: _simplified(getattr(value, name)) for name in value._fieldnames}
    if not isinstance(value, np.ndarray):
        return value
    if value.size == 1 and not value.dtype.names:
        return _simplified(value.item())
    return [_simplified(part) for part in value.squeeze()] if value.dtype == object and value.size else value


def _load_archive(stream: io.BytesIO) -> dict[str, Any]:
    members = zipfile.ZipFile(stream).infolist()
    if not all(member.filename.endswith(".npy") for member in members):
        raise InputError("this is a zip file but not a .npz or .xlsx; save a spreadsheet as .xlsx or CSV")
    if sum(member.file_size for member in members) > MAX_BYTES:
        raise InputError("the arrays are too large to be a bank; save the filters alone")
    stream.seek(0)
    return dict(np.load(stream, allow_pickle=False))
