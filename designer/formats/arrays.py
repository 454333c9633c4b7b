"""NumPy and MATLAB files, as named arrays. Nothing is ever unpickled."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from designer.errors import InputError, quoted
from designer.formats.cells import whole_number
from designer.formats.columns import Column, Table, kind_of, tables_of
from designer.formats.files import MAX_BYTES
from designer.formats.sheet import MAX_CELLS, Cell, Sheet

_FACTS = ("dilation", "normalisation", "exact", "name")


def load_arrays(content: bytes) -> dict[str, Any]:
    """The variables of a .npy, .npz or .mat file."""
    stream = io.BytesIO(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            if content.startswith(b"\x93NUMPY"):
                return {"": np.load(stream, allow_pickle=False)}
            if content.startswith(b"PK"):
                return _load_archive(stream)
            if content.startswith((b"MATLAB 7.3", b"\x89HDF")):
                raise InputError("this is an HDF5 file; save it from MATLAB or Octave with -v7")
            from scipy.io import loadmat

            variables = loadmat(stream, simplify_cells=True)
            return {name: value for name, value in variables.items() if not name.startswith("__")}
    except InputError:
        raise
    except Exception as error:  # A damaged file raises nearly anything in these libraries.
        if "pickle" in str(error):
            raise InputError("it holds Python objects, which are unsafe to load; save one array a filter") from None
        raise InputError(f"the file is damaged: {error}") from None


def _load_archive(stream: io.BytesIO) -> dict[str, Any]:
    members = zipfile.ZipFile(stream).infolist()
    if not all(member.filename.endswith(".npy") for member in members):
        raise InputError("this is a zip file but not a .npz; save a spreadsheet as CSV")
    if sum(member.file_size for member in members) > MAX_BYTES:
        raise InputError("the arrays are too large to be a bank")
    stream.seek(0)
    return dict(np.load(stream, allow_pickle=False))


def octave_arrays(text: str) -> dict[str, Any]:
    """The variables of the text that Octave's `save` writes by default."""
    variables: dict[str, Any] = {}
    for number, block in enumerate(re.split(r"(?m)^# name: ", text)[1:]):
        name, *lines = block.splitlines() or [""]
        if re.search(r"(?m)^# type: (float )?(matrix|scalar)", block):
            rows = [line.split() for line in lines if line.strip() and not line.startswith("#")]
            variables[f"filter {number}" if name == "<cell-element>" else name] = rows
    return variables


def array_tables(variables: Mapping[str, Any], layout: str | None) -> tuple[list[Table], dict[str, str]]:
    """The ways to see the variables as columns, and what they state besides."""
    if isinstance(ltfat := _ltfat(variables), dict) and not any(kind_of(name) == "lowpass" for name in variables):
        variables = ltfat
    flat = dict(_leaves("", variables, 0))
    scalars = {name: cells[0][0].text for name, cells in flat.items() if len(cells) == len(cells[0]) == 1}
    facts = {name.lower(): text for name, text in scalars.items() if name.lower() in _FACTS}
    columns, matrices = [], {}
    for name, cells in flat.items():
        if re.search(r"(?i)(^|_)(start|offset)s?$", name) or (name in scalars and f"{name}_start" not in scalars):
            continue
        if len(cells) > 1 and len(cells[0]) > 1:
            matrices[name] = cells
        else:
            start = next((scalars[key] for key in (f"{name}_start", f"{name}_offset", "start") if key in scalars), None)
            columns.append(Column(name, tuple(cell for row in cells for cell in row), whole_number(start)))
    if not columns and not matrices:
        raise InputError("the file holds no filters")
    if not matrices:
        return [Table(columns)], facts
    # Beside each other, as `lowpass` and a matrix `highpass`, the matrices all lie the same way round.
    tables = []
    for views in zip(*(tables_of(Sheet(cells), layout) for cells in matrices.values()), strict=False):
        parts = [
            Column(f"{name} {i}" if kind_of(name) or len(flat) > 1 else "", column.cells)
            for name, view in zip(matrices, views, strict=True)
            for i, column in enumerate(view.columns, 1)
        ]
        tables.append(Table([*columns, *parts], views[0].assumed, views[0].layout))
    return tables, facts


def _ltfat(variables: Mapping[str, Any]) -> dict[str, Any] | None:
    """The filters of the structure that LTFAT's fwtinit makes, under our names."""
    for w in (variables, *variables.values()):
        if (
            isinstance(w, Mapping)
            and {"g", "h", "a"} <= w.keys()
            and isinstance(w["g"], list)
            and isinstance(w["h"], list)
        ):
            if len(hops := np.unique(w["a"])) != 1:
                raise InputError("the channels have different subsampling factors")
            named: dict[str, Any] = {"dilation": hops[0]}
            for prefix, side in (("", w["g"]), ("dual_", w["h"])):
                named |= {prefix + (f"highpass_{i}" if i else "lowpass"): f for i, f in enumerate(side)}
            return named
    return None


def _leaves(name: str, value: Any, depth: int) -> Iterator[tuple[str, list[list[Cell]]]]:
    """Each array inside structures and cell arrays, as rows of cells."""
    if depth > 8:
        raise InputError("the variables nest too deeply")
    if isinstance(value, Mapping):
        taps = next((key for key in ("taps", "h") if key in value), None)
        start = next((key for key in ("start", "offset") if key in value), None)
        parts = {name: value[taps], f"{name}_start": value[start]} if taps and start else {}
        # A structure's own name matters only where it tells two sets of fields apart.
        prefix = f"{name} " if depth > 1 or re.search("(?i)dual|analysis", name) else ""
        for key, part in (parts or {prefix + str(key): part for key, part in value.items() if key != "ltfat"}).items():
            yield from _leaves(key, part, depth + 1)
    elif (rows := _rows(name, value)) is None:
        for i, part in enumerate(value, 1):
            yield from _leaves(f"{name} {i}", part, depth + 1)
    elif rows and rows[0]:
        yield (
            name,
            [
                [Cell(text, f"{name or 'row'} ({i}, {j})") for j, text in enumerate(row, 1)]
                for i, row in enumerate(rows, 1)
            ],
        )


def _rows(name: str, value: Any) -> list[list[str]] | None:
    """A number, vector or matrix as text; None for a list of other things."""
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.dtype == object and value.ndim):
        if all(isinstance(entry, str | int | float | np.number) for entry in value):
            return [[str(entry) for entry in value]]
        rows = [_rows(name, entry) if isinstance(entry, list | tuple) else None for entry in value]
        square = all(row and len(row) == 1 for row in rows) and len({len(row[0]) for row in rows if row}) == 1
        return [row[0] for row in rows if row] if square else None
    array = np.atleast_2d(np.squeeze(value))
    if array.ndim > 2 or array.size > MAX_CELLS or array.dtype.kind in "VmM":
        raise InputError(
            f"the array {quoted(name)} has shape {array.shape} and type {array.dtype}; it is no table of taps"
        )
    if np.iscomplexobj(array):
        if array.imag.any():
            raise InputError(f"the array {quoted(name)} is complex; taps must be real")
        array = array.real
    # A single's shortest form has up to 9 digits, of which only 7 are right.
    style = "{:.7g}" if array.dtype == np.float32 else "{}"
    return [[style.format(entry) for entry in row] for row in array]
