"""Variables, from a program or a file of arrays, as a flat list of vectors and matrices with names."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from designer.algebra import expressions
from designer.algebra.lattice import Point
from designer.errors import InputError, quoted
from designer.forks import cached_property
from designer.formats.arrays.binary import detached
from designer.formats.scope import Scope, Unknown
from designer.formats.tables.cells import is_number, tap_text, whole_number
from designer.formats.tables.sheet import MAX_CELLS, Cell
from designer.formats.vectors.columns import Column
from designer.formats.vectors.denominators import AS_QUOTIENT, with_denominators
from designer.formats.vectors.names import are_siblings, is_denominator, is_role, kind_of, without_part

FACTS = ("dilation", "normalisation", "exact", "name")
_DILATION = re.compile(r"(?i)(dilation|sampling)_?(matrix)?")
_START = re.compile(r"(?i)(^|[_.])(start|offset)s?$")


@dataclass(frozen=True, eq=False)
class NamedArray:
    """A vector or a matrix. Its name is its path, as `filters.haar.2`.

    shape   its axes as the file has them, those of length 1 too
    whole   the array of three or more axes of which it is a slice
    is_list whether that is only lists that nest evenly, whose entries may as well be tables
    box     its sides, once it is taken for one filter in several variables; its cells are then one row
    """

    name: str
    rows: list[list[Cell]]
    start: Any = None
    shape: Point = ()
    whole: "NamedArray | None" = None
    is_list: bool = False
    box: Point | None = None
    denominator: "NamedArray | None" = None

    @property
    def column(self) -> Column:
        below = self.denominator.column if self.denominator else None
        return Column(self.name, self.cells, self.start, self.box, below)

    @property
    def root(self) -> str:
        return self.name.partition(".")[0]

    @property
    def kind(self) -> str | None:
        return kind_of(self.name.rpartition(".")[2])

    @property
    def is_matrix(self) -> bool:
        return len(self.rows) > 1 and len(self.rows[0]) > 1

    @property
    def cells(self) -> tuple[Cell, ...]:
        return tuple(cell for row in self.rows for cell in row)

    @cached_property
    def numbers(self) -> np.ndarray:
        """In floating point, with 0 for what is no number."""

        def number(text: str) -> float:
            return float(min(max(expressions.value(tap_text(text)), -(10**100)), 10**100)) if is_number(text) else 0

        return np.array([[number(cell.text) for cell in row] for row in self.rows])


@dataclass
class Contents:
    """What a scope holds. `starts` is a vector with an offset for each filter; `idle` names the numbers left over.

    `points` has every array of offsets by its name, for filters in several variables.
    """

    arrays: list[NamedArray] = field(default_factory=list)
    doubts: dict[str, Unknown] = field(default_factory=dict)
    facts: dict[str, str] = field(default_factory=dict)
    starts: NamedArray | None = None
    idle: list[str] = field(default_factory=list)
    points: dict[str, NamedArray] = field(default_factory=dict)
    assumed: list[str] = field(default_factory=list)


def contents_of(scope: Scope, everything: bool = False) -> Contents:
    """With `everything`, all the variables under their own names, for the user to pick among."""
    variables, contents = {**(scope.others if everything else {}), **scope.variables}, Contents()
    if scope.is_code and "SYNTHESIS" in variables and isinstance(variables.get("BANK"), Mapping):
        # Our own export to Python holds the exact bank beside its numbers.
        stored = json.dumps(variables.pop("BANK"), default=str)
        contents.facts["exact"] = stored.replace("|", "\\u007c")
    if not everything and not any(kind_of(str(name)) == "lowpass" for name in variables):
        variables = _ltfat(variables) or variables
    leaves = dict(_leaves("", variables, 0))
    contents.doubts = {name: leaf for name, leaf in leaves.items() if isinstance(leaf, Unknown)}
    arrays = {name: leaf for name, leaf in leaves.items() if isinstance(leaf, NamedArray)}
    scalars = {name: array.cells[0].text for name, array in arrays.items() if len(array.cells) == 1}
    vectors = [name for name in arrays if name not in scalars]
    placing: set[str] = set()
    for name, array in arrays.items():
        owner, _, last = name.rpartition(".")
        if name in scalars and last.lower() in FACTS:
            contents.facts.setdefault(last.lower(), scalars[name])
        elif array.is_matrix and _DILATION.fullmatch(last):
            contents.facts.setdefault("dilation", matrix_text_of(array))
        elif _START.search(name):
            if name not in scalars and array.root not in scope.used:
                contents.starts = array
            if name not in scalars:
                contents.points[name] = array
        elif last.lower() == "sos" and array.shape[-1:] == (6,):
            raise InputError(f"{quoted(name)} holds second-order sections; {AS_QUOTIENT}")
        elif name not in scalars or f"{name}_start" in arrays or _is_one_tap(array, vectors, scope):
            keys = [f"{name}_start", f"{name}_offset"]
            # An offset for all the filters is not one for their denominators.
            keys += [] if is_denominator(last) else [f"{owner}.start", f"{owner}.offset", "start", "offset"]
            key = next(
                (key for key in keys if key in scalars and not (key in ("start", "offset") and key in scope.used)), None
            )
            if key and whole_number(scalars[key]) is None:
                raise InputError(f"{quoted(key)} must be a whole number, not {quoted(scalars[key])}")
            placing |= {name, key or name}
            contents.arrays.append(replace(array, start=whole_number(scalars[key]) if key else None))
    denominators = [array for array in contents.arrays if is_denominator(array.name)]
    if any(array.root not in scope.used for array in denominators):
        contents.arrays = [
            a for a in contents.arrays if a not in denominators or not _is_step(a, contents.arrays, scope)
        ]
    contents.arrays, contents.assumed = with_denominators(contents.arrays, scope.used)
    contents.idle = [
        name
        for name, text in scalars.items()
        if name not in placing and arrays[name].root not in scope.used and is_number(text)
        if name.rpartition(".")[2].lower() not in (*FACTS, "format", "format_version", "length", "channels")
    ]
    return contents


def matrix_text_of(array: NamedArray) -> str:
    """As a dilation matrix is written."""
    return ";".join(",".join(map(_entry_text, row)) for row in array.rows)


def _entry_text(cell: Cell) -> str:
    """A whole number has no decimal places, however the file wrote it."""
    number = whole_number(cell.text)
    return cell.text if number is None else str(number)


def _is_step(denominator: NamedArray, arrays: list[NamedArray], scope: Scope) -> bool:
    """Whether it only went into other denominators: no filter is named after it."""
    owners = (
        a for a in arrays if not is_denominator(a.name) and without_part(a.name) == without_part(denominator.name)
    )
    return denominator.root in scope.used and not any(owners)


def is_setting(name: str) -> bool:
    """Whether a variable would say how the filters are to be taken."""
    return bool(_START.search(name)) or name.rpartition(".")[2].lower() in FACTS[:2] or is_denominator(name)


def _is_one_tap(array: NamedArray, vectors: list[str], scope: Scope) -> bool:
    """Whether a number in code is named as the filters are, or is a denominator anywhere."""
    if array.name.lower().endswith("denominator"):
        return array.root not in scope.used and is_number(array.cells[0].text)
    if not scope.is_code or array.root in scope.used or not is_number(array.cells[0].text):
        return False
    return is_role(array.name.rpartition(".")[2]) or any(are_siblings(array.name, name) for name in vectors)


def _ltfat(variables: Mapping[str, Any]) -> dict[str, Any] | None:
    """The filters of LTFAT's fwtinit structure or of one of its wfilt functions, under our names."""
    for w in (variables, *variables.values()):
        if isinstance(w, Mapping) and {"g", "h", "a"} <= w.keys() and _is_cell(w["g"]) and _is_cell(w["h"]):
            if isinstance(w["a"], Unknown):
                raise InputError(w["a"].cause)
            if len(hops := {cell.text for _, hop in _leaves("a", w["a"], 0) for cell in hop.cells}) != 1:  # type: ignore[union-attr]
                raise InputError("the channels have different subsampling factors")
            named: dict[str, Any] = {"dilation": hops.pop()}
            for prefix, side in (("", w["g"]), ("analysis_", w["h"])):
                named |= {prefix + (f"highpass_{i}" if i else "lowpass"): f for i, f in enumerate(side)}
            return named
    return None


def _is_cell(value: Any) -> bool:
    is_list = isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object and value.ndim == 1)
    return is_list and all(isinstance(part, Mapping | np.ndarray | list) for part in value)


def _leaves(name: str, value: Any, depth: int) -> Iterator[tuple[str, NamedArray | Unknown]]:
    """Each array inside structures and cell arrays. One of three or more axes comes as its slices."""
    if depth > 8:
        raise InputError("the variables nest too deeply")
    prefix, value = f"{name}." if name else "", detached(value)
    if isinstance(value, Unknown):
        yield name, value
    elif isinstance(value, Mapping):
        taps = next((key for key in ("taps", "h") if key in value), None)
        start = next((key for key in ("start", "offset") if key in value), None)
        if "shape" in value and taps and start:
            value = _shaped(name, dict(value), taps)
        parts = (part for key, part in value.items() if key != start and not is_denominator(str(key)))
        alone = sum(np.size(part) > 1 for part in parts if isinstance(part, np.ndarray)) < 2
        renamed = {taps: name, start: f"{name}_start"} if taps and start and depth and alone else {}
        for key, part in value.items():
            if key != "ltfat":
                # R's names may have dots.
                yield from _leaves(renamed.get(key, prefix + str(key).replace(".", "_")), part, depth + 1)
    elif isinstance(value, Column):
        yield name, NamedArray(name, [list(value.cells)])
    elif isinstance(value, NamedArray):
        yield name, replace(value, name=name)
    elif value is None:
        return
    elif len(shape := _shape(value)) > 2:
        whole = _array(name, _rows(name, np.reshape(value, (-1, shape[-1]))) or [[]], shape) if all(shape) else None
        is_list = not isinstance(value, np.ndarray) and shape[-2:] != (1, 1)
        parts = value if is_list else np.squeeze(value)
        slices = _slices(prefix, parts, depth) if is_list or parts.ndim > 2 else _leaves(name, parts, depth)
        yield from (
            (key, replace(leaf, whole=whole, is_list=is_list) if isinstance(leaf, NamedArray) else leaf)
            for key, leaf in slices
        )
    elif (rows := _rows(name, value)) is None:
        yield from _slices(prefix, value, depth)
    elif rows and rows[0]:
        yield name, _array(name, rows, shape)


def _slices(prefix: str, parts: Any, depth: int) -> Iterator[tuple[str, NamedArray | Unknown]]:
    for i, part in enumerate(parts, 1):
        yield from _leaves(f"{prefix}{i}", part, depth + 1)


def _array(name: str, rows: list[list[str]], shape: Point) -> NamedArray:
    numbered = enumerate(rows, 1)
    cells = [[Cell(text, f"{name or 'row'} ({i}, {j})") for j, text in enumerate(row, 1)] for i, row in numbered]
    return NamedArray(name, cells, shape=shape)


def _shape(value: Any, depth: int = 0) -> Point:
    """That of an array of numbers, or of lists that nest evenly; else ()."""
    if not isinstance(value, list | tuple):
        return tuple(value.shape) if hasattr(value, "shape") and np.asarray(value).dtype.kind != "O" else ()
    if all(isinstance(entry, str | int | float | np.number) for entry in value):
        return (len(value),)
    shapes = {_shape(entry, depth + 1) if isinstance(entry, list | tuple) and depth < 8 else () for entry in value}
    return (len(value), *shape) if len(shapes) == 1 and (shape := shapes.pop()) else ()


def _shaped(name: str, value: dict[str, Any], taps: str) -> dict[str, Any]:
    """A structure whose taps are flat, in the order of a C array, with its `shape` applied to them."""
    try:
        sides = [whole_number(str(side)) or 0 for side in np.ravel(value.pop("shape"))]
        return value | {taps: np.reshape(value[taps], sides)}
    except (ValueError, OverflowError):
        raise InputError(f"the taps of {quoted(name)} do not fill their shape") from None


def _rows(name: str, value: Any) -> list[list[str]] | None:
    """A number, vector or matrix as text; None for a list of other things."""
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.dtype == object and value.ndim):
        if all(isinstance(entry, str | int | float | np.number | None) for entry in value):
            return [[str(entry) for entry in value]]
        rows = [_rows(name, entry) if isinstance(entry, list | tuple) else None for entry in value]
        square = all(row and len(row) == 1 for row in rows) and len({len(row[0]) for row in rows if row}) == 1
        return [row[0] for row in rows if row] if square else None
    array = np.atleast_2d(np.squeeze(value))
    if array.ndim > 2 or array.size > MAX_CELLS or array.dtype.kind in "VmM":
        raise InputError(f"the array {quoted(name)} has shape {array.shape} and type {array.dtype}; it holds no taps")
    if np.iscomplexobj(array):
        if array.imag.any():
            raise InputError(f"the array {quoted(name)} is complex; taps must be real")
        array = array.real
    # A single's shortest form has up to 9 digits, of which only 7 are right.
    style = "{:.7g}" if array.dtype == np.float32 else "{}"
    return [[style.format(entry) for entry in row] for row in array]
