"""A signal in a table: one column among times and text, a row, or a matrix."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from designer.algebra import expressions
from designer.errors import InputError, quoted
from designer.formats.tables.cells import is_number, tap_text
from designer.formats.tables.sheet import DELIMITERS

_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]+[!?]|N/A)|%|//|!)+\s*")
_TIME = re.compile(r"(?i)(t|n|s|ms|sec(ond)?s?|time.*|date.*|index|sample|step|unnamed: 0)( ?[(\[].*)?")
_SAMPLE = 200


@dataclass
class _Grid:
    """The lines of data, each with its number, and the lines above them, in cells."""

    rows: list[tuple[int, list[str]]]
    headings: list[list[str]]
    numeric: list[int]
    assumed: list[str]

    def names(self, column: int) -> list[str]:
        return [heading[column] for heading in self.headings if heading[column]]

    def title(self, column: int) -> str:
        return " ".join([f"column {column + 1}", *(f"({quoted(name)})" for name in self.names(column)[:1])])

    def values(self, column: int) -> np.ndarray:
        values = []
        for line, cells in self.rows:
            text = cells[column] if column < len(cells) else ""
            if (value := _number(text)) is None:
                raise InputError(f"line {line}, column {column + 1}: {quoted(text)} is not a number")
            values.append(value)
        return np.array(values)


def read_series(text: str, column: str | int | None, shortest: int) -> tuple[np.ndarray, list[str]]:
    """The samples, and what was assumed.

    A table with `shortest` numeric columns or more is a row or an image, unless one is headed as the time.
    """
    grid = _grid(text)
    if column is not None:
        return _alone(grid, _picked(grid, str(column)))
    if len(grid.numeric) >= shortest and not _has_time(grid):
        matrix = np.array([grid.values(i) for i in grid.numeric]).T
        if len(matrix) == 2 and _rises(matrix[0]):
            return matrix[1], [*grid.assumed, "the first row rises, and is taken for the time"]
        image = [f"the {len(grid.numeric)} columns of numbers are taken as an image (--column)"]
        return matrix, grid.assumed + (image if len(matrix) > 1 else [])
    if len(grid.numeric) == 1:
        return _alone(grid, grid.numeric[0])
    values = {i: grid.values(i) for i in grid.numeric}
    rising = [i for i in grid.numeric if _rises(values[i])]
    if len(rising) == len(values):
        # The signal rises too. Time is named so, or has even steps, or else comes first.
        named = [i for i in rising if any(map(_TIME.fullmatch, grid.names(i)))]
        even = [i for i in rising if np.ptp(np.diff(values[i])) < 1e-3 * np.diff(values[i]).mean()]
        rising = next(times for times in (named, even, rising[:1]) if 0 < len(times) < len(values))
    others = [i for i in grid.numeric if i not in rising]
    if len(others) != 1:
        columns = ", ".join(grid.title(i) for i in others[:20])
        raise InputError(f"the signal may be {columns}; choose one column with --column")
    times = " and ".join(map(grid.title, rising))
    return values[others[0]], [*grid.assumed, f"the signal is {grid.title(others[0])}, and {times} the time (--column)"]


def _has_time(grid: _Grid) -> bool:
    return any(_TIME.fullmatch(name) and _rises(grid.values(i)) for i in grid.numeric for name in grid.names(i))


def _alone(grid: _Grid, column: int) -> tuple[np.ndarray, list[str]]:
    values, assumed = grid.values(column), list(grid.assumed)
    if len(grid.numeric) == 1 and any(sum(map(bool, cells)) > 1 for _, cells in grid.rows[:_SAMPLE]):
        assumed.append(f"the signal is {grid.title(column)}, the only one of numbers")
    if _rises(values):
        assumed.append(f"{grid.title(column)} only rises, so it is probably a time axis and not the signal")
    return values, assumed


def _rises(values: np.ndarray) -> bool:
    return len(values) > 1 and bool(np.isfinite(values).all() and (values[1:] > values[:-1]).all())


def _picked(grid: _Grid, column: str) -> int:
    width = max(len(cells) for _, cells in grid.rows)
    named = [i for i in range(width) if column in grid.names(i)]
    numbered = [i for i in range(width) if column == str(i + 1)]
    if len(found := named or numbered) != 1:
        columns = ", ".join(map(grid.title, grid.numeric[:20]))
        raise InputError(f"there is no single column {quoted(column)}; the numbers are in {columns}")
    return found[0]


def _grid(text: str) -> _Grid:
    numbered = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;")]
    lines = [(number, re.sub(r"\s#.*", "", line)) for number, line in numbered if not _COMMENT.match(line)]
    delimiter = _delimiter([line for _, line in lines[-_SAMPLE:]], [line for _, line in numbered[:20]])
    rows = [(number, _cells(line, delimiter)) for number, line in lines]
    sample = [cells for _, cells in rows[-_SAMPLE:] if any(_number(cell) is not None for cell in cells)]
    if not sample:
        raise InputError("the file holds no table of numbers")
    counts = Counter(i for cells in sample for i, cell in enumerate(cells) if _number(cell) is not None)
    numeric = sorted(i for i, count in counts.items() if 2 * count >= len(sample))
    width = Counter(map(len, sample)).most_common(1)[0][0]

    def is_data(cells: list[str]) -> bool:
        numbers = sum(_number(cells[i]) is not None for i in numeric if i < len(cells))
        # A row with one bad cell is data still, to be refused; a row that opens with a word may be a heading or a sum.
        opens_with_number = _number(cells[0]) is not None if cells else False
        return numbers == len(numeric) or (opens_with_number and len(cells) == width)

    if not numeric or (first := next((i for i, (_, cells) in enumerate(rows) if is_data(cells)), None)) is None:
        raise InputError("the rows of numbers differ in length")
    last = next(i for i in reversed(range(len(rows))) if is_data(rows[i][1]))
    body = rows[first : last + 1]
    if wide := next((row for row in body if any(_number(cell) is not None for cell in row[1][width:])), None):
        raise InputError(f"line {wide[0]}, column {width + 1}: the row is longer than the others")
    above = [
        _cells(_COMMENT.sub("", line, 1) if _COMMENT.match(line) else line, delimiter)
        for number, line in numbered[: first + 50]
        if number < body[0][0]
    ]
    assumed = [f"line {number} holds no samples" for number, _ in rows[last + 1 : last + 4]]
    if delimiter != "," and any("," in body[0][1][i] for i in numeric if i < len(body[0][1])):
        assumed.append("the commas are decimal points")
    longest = max(len(cells) for _, cells in body)
    # R gives the column of row names no heading.
    headings = [
        [*[""] * (width - len(cells)), *cells, *[""] * longest]
        for cells in above
        if len(cells) >= max(width - 1, min(width, 2))
    ]
    return _Grid(body, headings, numeric, assumed)


def _delimiter(sample: list[str], top: list[str]) -> str:
    """The one that puts the most digits into cells that are numbers."""
    scores = {}
    for delimiter in DELIMITERS:
        cells = (cell for line in sample for cell in _cells(line[:2000], delimiter))
        scores[delimiter] = sum(sum(map(str.isdigit, cell)) for cell in cells if _number(cell) is not None)
    best = max(scores, key=scores.__getitem__)
    # 3,5 is one decimal, unless the heading has a comma too or the first halves count up.
    firsts = [line.partition(",")[0].strip() for line in sample[1:]]
    counted = len(firsts) > 2 and all(map(str.isdecimal, firsts)) and len(set(np.diff(list(map(float, firsts))))) == 1
    headed = any(re.fullmatch(r"[^0-9,;\t]+,[^,;\t]+", line) for line in top[:1])
    return "," if scores[","] == scores[best] and (headed or (counted and len(set(firsts)) > 1)) else best


def _cells(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]
    try:
        return [cell.strip() for cell in next(csv.reader([line.strip()], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _number(text: str) -> float | None:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        pass
    try:
        # A date such as 2024-01 or 1/2/24 would compute.
        is_date = re.match(r"[0-9]+[-:][0-9]|[0-9]+/[0-9]+/", text)
        return float(expressions.value(tap_text(text))) if not is_date and is_number(text) else None
    except OverflowError:
        return None
