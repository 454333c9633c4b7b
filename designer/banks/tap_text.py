"""A filter's taps as they are written: text, nested as deep as the filter has variables."""

import math
import re
from collections.abc import Sequence
from numbers import Real
from typing import Any, TypeAlias, TypeGuard

from designer.algebra import expressions
from designer.algebra.lattice import Point
from designer.banks.dilations import check_dimension, is_integer
from designer.errors import InputError, quoted

MAX_TAPS = 1024
MAX_BOX_TAPS = 4096
"""In several variables."""
MAX_START = 100_000

NestedTaps: TypeAlias = tuple[Any, ...]
"""Texts in one variable, rows of texts in two, and layers of rows in three."""


def is_real(value: object) -> TypeGuard[float]:
    """Whether it is a real number, of Python's or of NumPy's."""
    return isinstance(value, Real) and not isinstance(value, bool)


def as_lists(value: Any) -> Any:
    """Nested tuples as JSON."""
    if isinstance(value, tuple):
        return [as_lists(entry) for entry in value]
    return value


def _is_row(value: object) -> TypeGuard[Sequence[Any]]:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def point_of(start: object) -> Point:
    """A filter's start, checked, with a coordinate for each variable."""
    coordinates, wanted = [start], "a whole number"
    if _is_row(start):
        coordinates, wanted = list(start), "whole numbers"
    point = tuple(int(x) for x in coordinates if is_integer(x) and abs(x) <= MAX_START)
    if not point or len(point) < len(coordinates):
        raise InputError(f"start must be {wanted} within {MAX_START} of 0, not {quoted(start)}")
    check_dimension(len(point))
    return point


def flattened(taps: Sequence[Any], dimension: int) -> tuple[Point, list[str]]:
    """The shape of nested taps, and their texts in the order of a C array."""
    shape = [len(taps)]
    cells = list(taps)
    for _ in range(dimension - 1):
        if not all(_is_row(cell) for cell in cells):
            raise InputError(f"start has {dimension} numbers, so the taps must be nested {dimension} deep")
        sides = {len(row) for row in cells}
        if len(sides) > 1:
            raise InputError(f"the rows of the taps differ in length: {min(sides)} and {max(sides)}")
        shape.append(max(sides, default=0))
        cells = [cell for row in cells for cell in row]
    limit = MAX_TAPS if dimension == 1 else MAX_BOX_TAPS
    if len(cells) > limit:
        raise InputError(f"a filter has {len(cells)} taps; the limit is {limit}")
    if any(_is_row(cell) for cell in cells):
        raise InputError(f"the taps are nested deeper than start allows, which has {dimension} number(s)")
    return tuple(shape), [_text_of(cell) for cell in cells]


def nested(texts: Sequence[str], shape: Point) -> NestedTaps:
    """The inverse of `flattened`."""
    if len(shape) == 1 or not texts:
        return tuple(texts)
    step = len(texts) // shape[0]
    rows = [texts[i : i + step] for i in range(0, len(texts), step)]
    return tuple(nested(row, shape[1:]) for row in rows)


def _text_of(tap: object) -> str:
    if isinstance(tap, str):
        return tap.strip()
    if is_real(tap) and (is_integer(tap) or math.isfinite(tap)):
        return str(tap)
    raise InputError(f"a tap must be a finite real number or a string, not {quoted(tap)}")


def divided(tap: str, divisor: str) -> str:
    """The quotient as text. A rounded decimal stays in sight, since tolerances follow its digits."""
    if expressions.value(divisor) == 1:
        return tap
    if re.fullmatch(r"[-+0-9/]+", tap + divisor):
        return str(expressions.value(tap) / expressions.value(divisor))
    return f"({tap})/({divisor})"
