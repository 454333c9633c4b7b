"""What a variable may hold.

A number is a `Number`, and an array of any dimension is NumPy's array of them. MATLAB's arrays have at least two axes.
Cells and lists are lists, and structures are dicts. No value is ever changed in place.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from designer.formats.code.numbers import Scalar, SymbolicSum, Unclear, number_of
from designer.formats.code.tree import Node
from designer.formats.scope import Unknown

MAX_ENTRIES = 20_000
ALL = slice(None)
"""The index `:`."""


@dataclass(frozen=True)
class Definition:
    """A function that the file defines, the scope that defines it, and in MATLAB the variables that it captured."""

    node: Node
    home: object = None
    captured: dict[str, Any] | None = None


@dataclass(frozen=True)
class Library:
    """A name that the file uses but does not define, such as numpy.sqrt."""

    name: str


def parts_of(value: Any) -> Iterator[Any]:
    """The value, and everything inside its lists and structures."""
    waiting = [value]
    while waiting:
        yield (part := waiting.pop())
        if isinstance(part, list | tuple | dict):
            waiting += part.values() if isinstance(part, dict) else part


def changeable_parts(value: Any) -> list[Any]:
    """The arrays and lists that a change in place to the value could reach, the outermost first."""
    found: dict[int, Any] = {}
    for part in parts_of(value):
        if isinstance(part, Unknown):
            found |= {id(view): view for view in part.views}
        elif isinstance(part, list | dict) or (isinstance(part, np.ndarray) and part.ndim):
            found[id(part)] = part
    return list(found.values())


def are_shared(a: Any, b: Any) -> bool:
    """Whether two lists or arrays are the same, or views of one."""
    return a is b or (isinstance(a, np.ndarray) and isinstance(b, np.ndarray) and np.may_share_memory(a, b))


def size_of(value: Any) -> int:
    return sum(
        part.size if isinstance(part, np.ndarray) else len(part.terms) if isinstance(part, SymbolicSum) else 1
        for part in parts_of(value)
    )


def check_size(entries: int) -> None:
    if entries > MAX_ENTRIES:
        raise Unclear(f"an array has more than {MAX_ENTRIES} entries")


def is_scalar(value: Any) -> bool:
    return isinstance(value, Scalar) or (isinstance(value, np.ndarray) and value.ndim == 0)


def is_vector(value: Any) -> bool:
    """Whether it is several numbers, or a polynomial."""
    if isinstance(value, list | tuple):
        return len(value) > 1 and all(map(is_scalar, value))
    return isinstance(value, SymbolicSum) or (isinstance(value, np.ndarray) and value.size > 1)


def holds_taps(value: Any) -> bool:
    """Whether there is a vector in it, or something that came of one. An array of zeros is only room for later."""
    for part in parts_of(value):
        if isinstance(part, Unknown) and part.from_taps:
            return True
        if is_vector(part) and (isinstance(part, SymbolicSum) or any(x.value for x in array_of(part).flat)):
            return True
    return False


def array_of(value: Any) -> np.ndarray:
    """A number, an array, or lists of one shape, as an array."""
    if isinstance(value, np.ndarray):
        return value
    if isinstance(value, Scalar):
        return np.array(value, object)
    if not isinstance(value, list | tuple):
        raise Unclear("something here is not a number")
    if all(isinstance(part, Scalar) for part in value):
        return np.array(value, object)
    parts = [array_of(part) for part in value]
    if len({part.shape for part in parts}) > 1:
        raise Unclear("the rows differ in length")
    return np.stack(parts)


def scalar_of(value: Any) -> Scalar:
    if (array := array_of(value)).size != 1 or isinstance(value, list | tuple):
        raise Unclear("one number is needed here")
    return array.flat[0]


def integer_of(value: Any) -> int:
    return scalar_of(value).integer()


def filled(shape: tuple[int, ...], value: Scalar) -> np.ndarray:
    check_size(math.prod(max(side, 1) for side in shape))
    return np.full(shape, value, object)


def padded(array: np.ndarray, axes: int) -> np.ndarray:
    """With last axes of length 1, as every array of MATLAB's has them."""
    array = np.atleast_2d(array)
    return array.reshape(array.shape + (1,) * (axes - array.ndim))


def trimmed(array: np.ndarray) -> np.ndarray:
    """Without those."""
    while array.ndim > 2 and array.shape[-1] == 1:
        array = array[..., 0]
    return array


def mapped(function: Any, value: Any) -> Any:
    """The function of a number, or of each entry of an array."""
    if isinstance(value, Scalar):
        return function(value)
    array = array_of(value)
    return np.array([function(entry) for entry in array.flat], object).reshape(array.shape)


def steps(first: Scalar, step: Scalar, last: Scalar) -> np.ndarray:
    """From first to last, both included."""
    if not (first.exact and step.exact and last.exact and step.value):
        raise Unclear("the range is not one of plain numbers")
    count = max(0, int(((last.value - first.value) / step.value).floor()) + 1)
    check_size(count)
    return np.array([first + number_of(i) * step for i in range(count)], object)
