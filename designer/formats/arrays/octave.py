"""The text that Octave's `save` writes by default, as named arrays, lists for cells, and dicts for structures."""

import math
import re
from typing import Any

import numpy as np

from designer.errors import InputError, quoted
from designer.formats.tables.sheet import MAX_CELLS

_NUMERIC = re.compile(r"(float |u?int[0-9]+ )?(complex )?(scalar|matrix)|bool( matrix)?|null_matrix")
_MAX_DEPTH = 8


def octave_variables(text: str) -> dict[str, Any]:
    reader = _Reader(text)
    try:
        variables = {}
        while reader.next_line() is not None:
            name, value = reader.variable(0)
            variables[name] = value
        return variables
    except InputError:
        raise
    except (ValueError, LookupError, OverflowError):
        raise InputError(f"line {reader.position}: the file is damaged, or was edited after Octave saved it") from None


class _Reader:
    def __init__(self, text: str) -> None:
        self.lines = text.split("\n")
        self.position = int(text.startswith("# Created"))

    def next_line(self) -> str | None:
        """The next line that is not blank. It is not yet taken."""
        while self.position < len(self.lines) and not self.lines[self.position].strip():
            self.position += 1
        return self.lines[self.position] if self.position < len(self.lines) else None

    def take(self) -> str:
        self.position += 1
        return self.lines[self.position - 1]

    def header(self, key: str) -> str:
        self.next_line()
        prefix, _, value = self.take().partition(": ")
        if prefix != f"# {key}":
            raise ValueError
        return value.strip()

    def shape(self) -> tuple[list[int], bool]:
        """The sides, and whether the entries then come column by column."""
        by_column = (self.next_line() or "").startswith("# ndims")
        if by_column:
            self.header("ndims")
        sides = list(map(int, self.take().split() if by_column else [self.header("rows"), self.header("columns")]))
        if math.prod(max(side, 1) for side in sides) > MAX_CELLS:
            raise InputError(f"line {self.position}: the array is too large to be a bank")
        return sides, by_column

    def variable(self, depth: int) -> tuple[str, Any]:
        if depth > _MAX_DEPTH:
            raise InputError("the variables nest too deeply")
        name, kind = self.header("name"), self.header("type").removeprefix("global ")
        if _NUMERIC.fullmatch(kind):
            return name, self.numbers(kind)
        if kind.endswith("string"):
            return name, self.string()
        if kind in ("range", "double_range"):
            self.take()
            first, last, step = map(float, self.take().split()[:3])
            if not (step and abs((last - first) / step) < MAX_CELLS):
                raise ValueError
            return name, first + step * np.arange(math.floor((last - first) / step + 1e-9) + 1)
        if kind == "cell":
            sides, _ = self.shape()
            cells = [self.variable(depth + 1)[1] for _ in range(math.prod(sides))]
            return name, cells
        if kind in ("struct", "scalar struct"):
            sides, _ = self.shape()
            fields = dict(self.variable(depth + 1) for _ in range(int(self.header("length"))))
            if kind == "scalar struct":
                return name, fields
            return name, [{key: cells[i] for key, cells in fields.items()} for i in range(math.prod(sides))]
        cause = f"{quoted(name)} is of Octave's type {quoted(kind)}, which is not read; save the filters alone"
        raise InputError(f"line {self.position}: {cause}")

    def numbers(self, kind: str) -> np.ndarray:
        sides, by_column = self.shape() if kind.endswith("matrix") else ([], False)
        words: list[str] = []
        while len(words) < math.prod(sides):
            words += self.take().split()
        if "complex" in kind:
            entries = np.array([complex(*map(float, word.strip("()").split(",")[:2])) for word in words])
        else:
            # Octave prints 17 digits, of which the last may be noise.
            entries = np.array([word.replace("NA", "nan") for word in words], "f" if "float" in kind else "d")
        return entries.reshape(sides, order="F" if by_column else "C")

    def string(self) -> str:
        if (self.next_line() or "").startswith("# ndims"):
            raise InputError(f"line {self.position + 1}: an array of text with many dimensions is not read")
        rows = []
        for _ in range(int(self.header("elements"))):
            length, row = int(self.header("length")), self.take()
            while len(row.encode(errors="replace")) < length:
                row += "\n" + self.take()
            rows.append(row)
        return "\n".join(rows)
