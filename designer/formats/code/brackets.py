"""What a list in brackets is in each language: a vector, a matrix, a concatenation or a list of filters."""

import re
from typing import Any

import numpy as np

from designer.formats.code.numbers import Scalar, Unclear, number_of
from designer.formats.code.tree import BadSyntax, Node
from designer.formats.code.values import array_of, check_size, is_scalar

_WRAPPED = 55
"""NumPy breaks its lines at 75 characters, so a line that it broke has its last number beyond this column."""


def bracketed(node: Node, values: list[Any], language: str, nested: bool) -> Any:
    """The value of brackets, given those of the expressions in them. `nested` says that they are in other brackets."""
    rows = _rows(node, values, language)
    flat = [value for row in rows for value in row]
    marks = {part.text for part in node.parts if part.kind == "separator"}
    if language == "c":
        return flat
    if language == "matlab":
        if node.text == "[":
            return stacked(rows)
        if len(rows) > 1 and len(flat) > len(rows):
            raise Unclear("a cell array with rows and columns is not understood")
        return flat
    if language == "julia":
        if node.text != "[" or ("," in marks and marks & {" ", ";"}):
            raise Unclear("these brackets mix commas with spaces or semicolons")
        if "," in marks or len(flat) < 2:
            return array_of(flat) if all(map(is_scalar, flat)) else flat
        # Julia's vectors are columns.
        columns = [[array_of(v)[:, None] if array_of(v).ndim == 1 else v for v in row] for row in rows]
        return stacked(columns) if len(flat) > len(rows) else stacked(columns).squeeze(1)
    return _plain(node, rows, marks, nested)


def _rows(node: Node, values: list[Any], language: str) -> list[list[Any]]:
    rows: list[list[Any]] = [[]]
    waiting, after_comma = iter(values), False
    for part in node.parts:
        if part.kind != "separator":
            rows[-1].append(next(waiting))
            after_comma = False
        elif part.text == ",":
            if after_comma or not rows[-1]:
                raise Unclear("a number is missing before a comma")
            after_comma = True
        # Only in MATLAB does a line that ends in a comma end the row.
        elif part.text == ";" or (part.text == "\n" and (language == "matlab" or not after_comma)):
            rows.append([])
    return [row for row in rows if row]


def _plain(node: Node, rows: list[list[Any]], marks: set[str], nested: bool) -> Any:
    flat = [value for row in rows for value in row]
    entries = [part for part in node.parts if part.kind != "separator"]
    for before, mark, after in zip(node.parts, node.parts[1:], node.parts[2:], strict=False):
        # The halves of 0,05, or of 0,5 among numbers that spaces part.
        halves = mark.text == "," and after.kind == "number" and (before.parts or [before])[0].text.isdecimal()
        if halves and after.text.isdecimal() and (" " in marks or re.match("0.", after.text)):
            raise BadSyntax(
                f"{mark.place}: this comma may be a decimal point; write a point, or part all numbers alike"
            )
    if flat and not any(map(is_scalar, flat)) and ";" not in marks:
        if node.text == "[" and len(flat) > 1 and not all(_is_written_out(part) for part in entries):
            raise Unclear("these brackets may join the vectors or list them; give --language")
        return listed(flat)
    if len(rows) > 1 and ";" not in marks:
        is_ragged = len(rows[-1]) < len(rows[0])
        if nested or (is_ragged and _is_wrapped(node, rows)):
            return stacked([flat])
        if not is_ragged and _is_wrapped(node, rows) and _is_long(node, entries, rows):
            raise Unclear("this may be a matrix or one wrapped vector; end a matrix's rows with ; or join the lines")
    if all(map(is_scalar, flat)) and (";" in marks or len(rows) > 2):
        # As in a table, a short filter needs no padding.
        width = max(map(len, rows), default=0)
        check_size(width * len(rows))
        rows = [row + [number_of(0)] * (width - len(row)) for row in rows]
    return stacked(rows)


def _is_written_out(node: Node) -> bool:
    return any(part.kind in ("brackets", "tuple") for part in node.walk())


def _is_wrapped(node: Node, rows: list[list[Any]]) -> bool:
    """Whether it begins on the line of its bracket, and all lines but the last are equally long."""
    return node.parts[0].kind != "separator" and len({len(row) for row in rows[:-1]}) == 1


def _is_long(node: Node, entries: list[Node], rows: list[list[Any]]) -> bool:
    start, end = (int(part.place.rpartition(" ")[2]) for part in (node, entries[len(rows[0]) - 1]))
    return len(rows[0]) > 3 and end - start >= _WRAPPED


def listed(values: list[Any]) -> Any:
    """In plain notation: numbers as a vector, vectors of one length as a matrix, and anything else as a list."""
    if all(map(is_scalar, values)):
        return stacked([values])
    shapes = {value.shape if isinstance(value, np.ndarray) else None for value in values}
    shape = shapes.pop() if len(shapes) == 1 else None
    return stacked([[value] for value in values]) if shape and shape[:-1] == (1,) else values


def stacked(rows: list[list[Any]]) -> np.ndarray:
    """MATLAB's concatenation: each row's blocks side by side, and the rows one under another."""
    joined = []
    for row in rows:
        if not all(isinstance(value, Scalar | np.ndarray) for value in row):
            raise Unclear("something in these brackets is not a number")
        if blocks := [block for value in row if (block := np.atleast_2d(array_of(value))).size]:
            if any(block.ndim > 2 for block in blocks):
                raise Unclear("brackets around an array of more than two axes are not understood; use cat")
            if len({len(block) for block in blocks}) > 1:
                raise Unclear("the parts of a row differ in height")
            joined.append(np.hstack(blocks))
    if len({row.shape[1] for row in joined}) > 1:
        raise Unclear("the rows differ in length; a vector that goes on in the next line needs ... before the break")
    return np.vstack(joined) if joined else np.empty((0, 0), object)
