"""Parts of arrays, lists and structures: reading one, and making a copy with one replaced."""

from math import prod
from typing import Any

import numpy as np

from designer.errors import quoted
from designer.formats.code.numbers import Scalar, Unclear, number_of
from designer.formats.code.values import ALL, array_of, check_size, filled, is_scalar, padded, scalar_of, trimmed


def part_of(value: Any, kind: str, indices: list[Any], language: str) -> Any:
    """`kind` is that of the node: call for (), index for [], cell for {} and [[]]."""
    if isinstance(value, dict):
        key = key_of(indices)
        if key not in value:
            raise Unclear(f"there is no field {quoted(key)}")
        return value[key]
    if not isinstance(value, Scalar | np.ndarray | list | tuple) or not indices:
        raise Unclear("this cannot be indexed")
    if language in ("python", "c"):
        if isinstance(value, Scalar):
            raise Unclear("a number cannot be indexed")
        part = value[_python_index(value, indices)]
        return array_of(part) if isinstance(value, np.ndarray) else part
    if isinstance(value, list | tuple):
        parts = [value[i] for i in _positions(_only(indices), len(value), len(value))]
        if kind == "cell" or (language == "julia" and is_scalar(indices[0])):
            return _only(parts)
        return parts
    if kind == "cell" and language != "r":
        raise Unclear("braces index a cell, and this is an array")
    array = array_of(value)
    if len(indices) == 1:
        taken = array.ravel("F")[_positions(indices[0], array.size, array.size)]
        if language in ("r", "julia"):
            return taken[0] if is_scalar(indices[0]) else taken
        if indices[0] is ALL:
            return taken[:, None]
        shape = np.atleast_2d(array_of(indices[0])).shape
        if array.ndim > 2 and array.size == max(array.shape):
            raise Unclear("a vector along a third axis takes no single index")
        if array.size > 1 and array.ndim < 3 and 1 in array.shape and 1 in shape:
            shape = (1, -1) if array.shape[0] == 1 else (-1, 1)
        return taken.reshape(shape, order="F")
    array = _with_axes(array, len(indices), language in ("matlab", "plain"))
    at = [_positions(index, side, side) for index, side in zip(indices, array.shape, strict=True)]
    check_size(prod(map(len, at)))
    block = trimmed(array[np.ix_(*at)])
    return block.ravel() if language in ("r", "julia") and any(map(is_scalar, indices)) else block


def with_part(value: Any, kind: str, indices: list[Any], part: Any, language: str) -> Any:
    """A copy with the part replaced. The value is None for a variable that is not yet set."""
    if kind == "field" or isinstance(value, dict) or any(isinstance(index, str) for index in indices):
        if not isinstance(value, dict) and not _is_empty(value):
            raise Unclear("this is no structure")
        return (value if isinstance(value, dict) else {}) | {key_of(indices): part}
    if language == "python":
        return _python_with(value, indices, part)
    if kind == "cell" or isinstance(value, list):
        if not (isinstance(value, list) or _is_empty(value)) or (kind != "cell" and language != "julia"):
            raise Unclear("the brackets do not fit what they index")
        parts = list(value) if isinstance(value, list) else []
        position = _only(_positions(_only(indices), len(parts), 1024))
        parts += [np.empty((0, 0), object)] * (position + 1 - len(parts))
        parts[position] = part
        return parts
    if isinstance(part, list | tuple) or (value is None and language in ("r", "julia")):
        raise Unclear("this assignment is not understood")
    array = np.empty((0, 0), object) if value is None else array_of(value)
    changed = _array_with(array, indices, array_of(part), grows=language in ("matlab", "plain"))
    if language == "julia":
        check_whole(array, changed)
    return changed


def _array_with(array: np.ndarray, indices: list[Any], part: np.ndarray, grows: bool) -> np.ndarray:
    if len(indices) == 1:
        lengthens = grows and array.ndim < 3 and (not array.size or 1 in np.atleast_2d(array).shape)
        positions = _positions(indices[0], array.size, 1024 if lengthens else array.size)
        if part.size not in (1, len(positions)):
            raise Unclear(f"{part.size} numbers are put in {len(positions)} places")
        flat = filled((max([array.size, *(position + 1 for position in positions)]),), number_of(0))
        flat[: array.size] = array.ravel("F")
        flat[positions] = part.ravel("F")
        if flat.size == array.size:
            return flat.reshape(array.shape, order="F")
        return flat[:, None] if array.ndim and array.shape[0] > 1 else flat[None, :]
    is_new = not array.size and not any(array.shape)
    array = _with_axes(array if not is_new else np.empty((0,) * min(len(indices), 4), object), len(indices), grows)
    sides = list(array.shape)
    if is_new:
        # In an array that is still empty, each `:` is as long as what is put there.
        free = [i for i, index in enumerate(indices) if index is ALL]
        lengths = [part.size] if len(free) == 1 else padded(part, len(free)).shape
        sides = [dict(zip(free, lengths, strict=False)).get(i, 0) for i in range(len(indices))]
    at = [_positions(i, side, max(side, 1024 * grows)) for i, side in zip(indices, sides, strict=True)]
    shape = tuple(map(len, at))
    if part.size != 1 and [side for side in shape if side != 1] != [side for side in part.shape if side != 1]:
        raise Unclear(f"an array of shape {part.shape} is put in a place of shape {shape}")
    grown = (max([side, *(i + 1 for i in places)]) for side, places in zip(array.shape, at, strict=True))
    changed = filled(tuple(grown), number_of(0))
    check_size(prod(shape))
    changed[tuple(map(slice, array.shape))] = array
    changed[np.ix_(*at)] = part.reshape(shape if part.size != 1 else ())
    return trimmed(changed)


def _with_axes(array: np.ndarray, count: int, is_matlab: bool) -> np.ndarray:
    """The array with an axis for each index."""
    if array.ndim == 1 or not max(array.ndim, 2) <= count <= (4 if is_matlab else 2):
        raise Unclear("the indices do not fit the array")
    return padded(array, count)


def _python_with(value: Any, indices: list[Any], part: Any) -> Any:
    index = _python_index(value, indices)
    if isinstance(value, list):
        parts = list(value)
        parts[index] = part
        return parts
    if not isinstance(value, np.ndarray):
        raise Unclear("only a list or an array can be changed")
    changed = value.copy()
    changed[index] = array_of(part) if np.ndim(value[index]) else scalar_of(part)
    check_whole(value, changed)
    return changed


def check_whole(before: np.ndarray, after: np.ndarray) -> None:
    if all(entry.whole for entry in before.flat) and not all(entry.whole for entry in after.flat):
        raise Unclear("an array of whole numbers cannot hold fractions")


def _python_index(value: Any, indices: list[Any]) -> Any:
    def whole(index: Any) -> int:
        if not (number := scalar_of(index)).whole:
            raise Unclear("an index must be an integer")
        return number.integer()

    def native(index: Any) -> Any:
        if isinstance(index, slice):
            return slice(*(None if end is None else whole(end) for end in (index.start, index.stop, index.step)))
        if isinstance(index, list | np.ndarray) and isinstance(value, np.ndarray) and len(indices) == 1:
            check_size(array_of(index).size * value.size // max(len(value), 1))
            return whole(index) if is_scalar(index) else [whole(entry) for entry in index]
        return None if index is None else whole(index)

    return native(indices[0]) if len(indices) == 1 else tuple(map(native, indices))


def _positions(index: Any, length: int, limit: int) -> list[int]:
    """Counted from 0, for an index that counts from 1."""
    if index is ALL:
        return list(range(length))
    if isinstance(index, list | tuple):
        raise Unclear("a cell or a list is no index")
    positions = [entry.integer() - 1 for entry in array_of(index).ravel("F")]
    if not all(0 <= position < limit for position in positions):
        raise Unclear("an index is out of range")
    return positions


def last_index(value: Any, axis: int, axes: int) -> Scalar:
    """What `end` stands for."""
    if isinstance(value, list | tuple):
        return number_of(len(value))
    array = np.empty((0, 0), object) if value is None else array_of(value)
    return number_of(array.size if axes == 1 else padded(array, axes).shape[axis])


def key_of(indices: list[Any]) -> str:
    key = _only(indices)
    return key if isinstance(key, str) else str(scalar_of(key))


def _only(parts: list[Any]) -> Any:
    if len(parts) != 1:
        raise Unclear("one index is needed here")
    return parts[0]


def _is_empty(value: Any) -> bool:
    return not value.size if isinstance(value, np.ndarray) else value is None or value == []
