"""Variables, from a program or a file of arrays, as a flat list of vectors and matrices with names."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from designer.algebra import expressions
from designer.errors import InputError, quoted
from designer.formats.cells import is_number, tap_text, whole_number
from designer.formats.columns import Column
from designer.formats.json_banks import refuse_denominator
from designer.formats.names import are_siblings, is_role, kind_of
from designer.formats.sheet import MAX_CELLS, Cell

TWO_DIMENSIONAL = "its filters are two-dimensional, and only banks in one variable are read"
FACTS = ("dilation", "normalisation", "exact", "name")
_START = re.compile(r"(?i)(^|[_.])(start|offset)s?$")


@dataclass(frozen=True)
class Doubt:
    """A variable whose value only running the code would tell; see `code.values.Unknown`."""

    cause: str
    from_taps: bool
    replaces: bool


@dataclass(frozen=True)
class Scope:
    """The variables of a file, or of one function or branch of it.

    labels      the function's name and the branches taken
    used        the variables that went into others
    optional    whether it is only what is left when no branch is taken
    others      a function's variables besides its results, for the user to pick
    """

    variables: Mapping[str, Any]
    labels: tuple[str, ...] = ()
    used: frozenset[str] = frozenset()
    assumed: tuple[str, ...] = ()
    optional: bool = False
    is_code: bool = False
    others: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Array:
    """A vector or a matrix. Its name is its path, as `filters.haar.2`."""

    name: str
    rows: list[list[Cell]]
    start: int | None = None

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
    """What a scope holds. `starts` is a vector with an offset for each filter; `idle` names the numbers left over."""

    arrays: list[Array] = field(default_factory=list)
    doubts: dict[str, Doubt] = field(default_factory=dict)
    facts: dict[str, str] = field(default_factory=dict)
    starts: Array | None = None
    idle: list[str] = field(default_factory=list)


def contents_of(scope: Scope, everything: bool = False) -> Contents:
    """With `everything`, all the variables under their own names, for the user to pick among."""
    variables, contents = {**(scope.others if everything else {}), **scope.variables}, Contents()
    if scope.is_code and "SYNTHESIS" in variables and isinstance(variables.get("BANK"), Mapping):
        # Our own export to Python holds the exact bank beside its numbers.
        stored = json.dumps(variables.pop("BANK"), default=lambda part: whole_number(str(part)))
        contents.facts["exact"] = stored.replace("|", "\\u007c")
    if not everything and not any(kind_of(str(name)) == "lowpass" for name in variables):
        variables = _ltfat(variables) or variables
    leaves = dict(_leaves("", variables, 0))
    contents.doubts = {name: leaf for name, leaf in leaves.items() if isinstance(leaf, Doubt)}
    arrays = {name: Array(name, rows) for name, rows in leaves.items() if not isinstance(rows, Doubt)}
    scalars = {name: array.cells[0].text for name, array in arrays.items() if len(array.cells) == 1}
    vectors = [name for name in arrays if name not in scalars]
    placing: set[str] = set()
    for name, array in arrays.items():
        owner, _, last = name.rpartition(".")
        if name in scalars and last.lower() in FACTS:
            contents.facts.setdefault(last.lower(), scalars[name])
        elif _START.search(name):
            if name not in scalars and array.root not in scope.used:
                contents.starts = array
        elif name not in scalars or f"{name}_start" in scalars or _is_one_tap(array, vectors, scope):
            keys = (f"{name}_start", f"{name}_offset", f"{owner}.start", f"{owner}.offset", "start", "offset")
            key = next((key for key in keys if key in scalars and not (key in keys[-2:] and key in scope.used)), None)
            if key and whole_number(scalars[key]) is None:
                raise InputError(f"{quoted(key)} must be a whole number, not {quoted(scalars[key])}")
            placing |= {name, key or name}
            contents.arrays.append(replace(array, start=whole_number(scalars[key]) if key else None))
    contents.idle = [
        name
        for name, text in scalars.items()
        if name not in placing and arrays[name].root not in scope.used and is_number(text)
        if name.rpartition(".")[2].lower() not in (*FACTS, "format", "format_version", "length", "channels")
    ]
    return contents


def is_setting(name: str) -> bool:
    """Whether a variable would say how the filters are to be taken."""
    return bool(_START.search(name)) or name.rpartition(".")[2].lower() in FACTS[:2]


def _is_one_tap(array: Array, vectors: list[str], scope: Scope) -> bool:
    """Whether a number in code is named as the filters are."""
    if not scope.is_code or array.root in scope.used or not is_number(array.cells[0].text):
        return False
    return is_role(array.name.rpartition(".")[2]) or any(are_siblings(array.name, name) for name in vectors)


def _ltfat(variables: Mapping[str, Any]) -> dict[str, Any] | None:
    """The filters of LTFAT's fwtinit structure or of one of its wfilt functions, under our names."""
    for w in (variables, *variables.values()):
        if isinstance(w, Mapping) and {"g", "h", "a"} <= w.keys() and _is_cell(w["g"]) and _is_cell(w["h"]):
            if isinstance(w["a"], Doubt):
                raise InputError(w["a"].cause)
            if len(hops := {cell.text for _, rows in _leaves("a", w["a"], 0) for row in rows for cell in row}) != 1:  # type: ignore[union-attr]
                raise InputError("the channels have different subsampling factors")
            named: dict[str, Any] = {"dilation": hops.pop()}
            for prefix, side in (("", w["g"]), ("analysis_", w["h"])):
                named |= {prefix + (f"highpass_{i}" if i else "lowpass"): f for i, f in enumerate(side)}
            return named
    return None


def _is_cell(value: Any) -> bool:
    is_list = isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object and value.ndim == 1)
    return is_list and all(isinstance(part, Mapping | np.ndarray | list) for part in value)


def _leaves(name: str, value: Any, depth: int) -> Iterator[tuple[str, list[list[Cell]] | Doubt]]:
    """Each array inside structures and cell arrays, as rows of cells."""
    if depth > 8:
        raise InputError("the variables nest too deeply")
    prefix = f"{name}." if name else ""
    if isinstance(value, Doubt):
        yield name, value
    elif isinstance(value, Mapping):
        refuse_denominator(value)
        taps = next((key for key in ("taps", "h") if key in value), None)
        start = next((key for key in ("start", "offset") if key in value), None)
        alone = sum(np.size(part) > 1 for part in value.values() if isinstance(part, np.ndarray)) < 2
        renamed = {taps: name, start: f"{name}_start"} if taps and start and depth and alone else {}
        for key, part in value.items():
            if key != "ltfat":
                # R's names may have dots.
                yield from _leaves(renamed.get(key, prefix + str(key).replace(".", "_")), part, depth + 1)
    elif isinstance(value, Column):
        yield name, [list(value.cells)]
    elif value is None:
        return
    elif (rows := _rows(name, value)) is None:
        for i, part in enumerate(value, 1):
            yield from _leaves(f"{prefix}{i}", part, depth + 1)
    elif rows and rows[0]:
        numbered = enumerate(rows, 1)
        yield (
            name,
            [[Cell(text, f"{name or 'row'} ({i}, {j})") for j, text in enumerate(row, 1)] for i, row in numbered],
        )


def _rows(name: str, value: Any) -> list[list[str]] | None:
    """A number, vector or matrix as text; None for a list of other things."""
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.dtype == object and value.ndim):
        if all(isinstance(entry, str | int | float | np.number | None) for entry in value):
            return [[str(entry) for entry in value]]
        rows = [_rows(name, entry) if isinstance(entry, list | tuple) else None for entry in value]
        square = all(row and len(row) == 1 for row in rows) and len({len(row[0]) for row in rows if row}) == 1
        return [row[0] for row in rows if row] if square else None
    array = np.atleast_2d(np.squeeze(value))
    if array.ndim > 2:
        raise InputError(f"the array {quoted(name)} has shape {array.shape}: {TWO_DIMENSIONAL}")
    if array.size > MAX_CELLS or array.dtype.kind in "VmM":
        raise InputError(f"the array {quoted(name)} has shape {array.shape} and type {array.dtype}; it holds no taps")
    if np.iscomplexobj(array):
        if array.imag.any():
            raise InputError(f"the array {quoted(name)} is complex; taps must be real")
        array = array.real
    # A single's shortest form has up to 9 digits, of which only 7 are right.
    style = "{:.7g}" if array.dtype == np.float32 else "{}"
    return [[style.format(entry) for entry in row] for row in array]
