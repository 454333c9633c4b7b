"""A sheet read one way round: its columns of taps."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count, pairwise, repeat, zip_longest
from typing import Any

from designer.algebra import expressions
from designer.algebra.lattice import Point, box_points
from designer.banks.filter import Filter, as_written, filter_of_texts
from designer.banks.tap_text import MAX_BOX_TAPS, MAX_TAPS
from designer.errors import InputError, naming, quoted
from designer.formats.tables.cells import is_number, tap_text, whole_number
from designer.formats.tables.sheet import GAP, Cell, Sheet
from designer.formats.vectors.names import kind_of


@dataclass(frozen=True)
class Column:
    """The cells of one filter (or of the index), whether the file has them in a column, a row or a variable.

    In several variables `box` has the sides that the cells fill in the order of a C array, and `start` is a point.
    """

    name: str
    cells: tuple[Cell, ...]
    start: Any = None
    box: Point | None = None
    denominator: "Column | None" = None

    @property
    def kind(self) -> str | None:
        return kind_of(self.name)

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells]

    def filter(self, index: Sequence[Any] | None = None) -> Filter:
        """Raises InputError at a cell that is no number, or at a gap between taps. The index may hold points."""
        if self.box:
            f = self._at(box_points(self.start or (0,) * len(self.box), self.box))
        else:
            f = self._at(index) if index and isinstance(index[0], tuple) else self._in_line(index)
        if self.denominator is None:
            return f
        below = self.denominator.filter(index)
        with naming(self.denominator.name):
            return Filter(*as_written(f), below)

    def _at(self, points: Sequence[Any]) -> Filter:
        """In several variables. Under an index an empty cell is a zero, as is a point that is left out."""
        taps: dict[Any, str] = {}
        for point, (text, place) in zip(chain(points, repeat((None,))), self.cells, strict=False):
            with naming(place):
                if (self.box or not GAP.fullmatch(text)) and expressions.value(tap := tap_text(text)):
                    if None in point:
                        raise InputError(f"the tap {quoted(text)} has no index")
                    taps[point] = tap
        if math.prod(max(axis) - min(axis) + 1 for axis in zip(*taps, strict=True)) > MAX_BOX_TAPS:
            raise InputError(f"{quoted(self.name or 'the filter')} spans more than {MAX_BOX_TAPS} points")
        return filter_of_texts(taps, len(points[0]))

    def _in_line(self, index: Sequence[int | None] | None) -> Filter:
        powers = count(self.start or 0) if index is None else chain(index, repeat(None))
        placed = sorted(
            zip(powers, self.cells, strict=False), key=lambda pair: math.inf if pair[0] is None else pair[0]
        )
        filled = [i for i, (_, cell) in enumerate(placed) if not GAP.fullmatch(cell.text)]
        taps = {}
        for power, (text, place) in placed[filled[0] : filled[-1] + 1] if filled else ():
            with naming(place):
                if GAP.fullmatch(text):
                    gap = quoted(text) if text else "an empty cell"
                    raise InputError(f"{gap} lies between taps; write 0 for a zero")
                if power is None:
                    raise InputError(f"the tap {quoted(text)} has no index")
                taps[power] = tap_text(text)
        written = [power for power, tap in taps.items() if expressions.value(tap)]
        if written and max(taps) - min(taps) >= MAX_TAPS:
            # Zeros at the ends may be rounded taps, and are kept; but so many are padding.
            taps = {power: taps[power] for power in written}
        start, end = min(taps, default=0), max(taps, default=-1)
        if end - start > 100_000:
            raise InputError(f"the index of {quoted(self.name)} spans too many powers")
        return Filter(start, tuple(taps.get(n, "0") for n in range(start, end + 1)))


def index_of(columns: Sequence[Column]) -> list[Any]:
    """Each row's power of z, or with several columns its point."""
    places: list[Any] = []
    seen = set()
    for cells in zip_longest(*(column.cells for column in columns), fillvalue=Cell("")):
        point = tuple(whole_number(cell.text) for cell in cells)
        if any(cell.text for cell in cells) and (None in point or point in seen):
            text, fault = ",".join(cell.text for cell in cells), "not whole" if None in point else "repeated"
            raise InputError(f"{cells[0].place}: the index {quoted(text)} is {fault}")
        seen.add(point)
        places.append(point if len(columns) > 1 else point[0])
    return places


@dataclass
class Table:
    """One way to see a file as columns. It may leave some out (`partial`), or be impossible for a `fault`."""

    columns: list[Column]
    assumed: list[str] = field(default_factory=list)
    layout: str = "columns"
    partial: bool = False
    fault: str | None = None


def counts(texts: Sequence[str]) -> bool:
    """Whether the cells are consecutive whole numbers."""
    numbers = [whole_number(text) for text in texts if text]
    return len(numbers) > 1 and None not in numbers and {b - a for a, b in pairwise(numbers)} in ({1}, {-1})  # type: ignore[operator]


def tables_of(sheet: Sheet, layout: str | None) -> Iterator[Table]:
    """The ways to see the sheet, the likeliest first."""
    across = [list(cells) for cells in zip_longest(*sheet.rows, fillvalue=Cell(""))]
    views = {"columns": _by_columns(sheet, across), "rows": _by_rows(sheet)}
    labelled = sum(_is_label(row[0].text) for row in sheet.rows if row) >= max(1, len(sheet.rows) - 1)
    headed = any(column.kind == "lowpass" for column in views["columns"])
    layouts = ["columns", "rows"]
    if layout or labelled or headed:
        layouts = [layout or ("rows" if labelled else "columns")]
    elif len(across) == len(sheet.rows) == 2 and across[0][1].text.startswith("-"):
        layouts.reverse()  # Haar's matrix is a bank either way round, and its low-pass filter comes first.
    for name in layouts:
        columns = [column for column in views[name] if not all(map(GAP.fullmatch, column.texts))]
        assumed = [*sheet.assumed, *([] if layout else [f"one filter a {name[:-1]} (--layout)"])]
        tables = [Table(columns, assumed, name)]
        # pandas numbers the filters 0, 1, 2 where they have no names, and leaves the corner over its index empty.
        heads = [column.texts[0] for column in columns]
        if heads == ["", "0"] or (counts(heads) and all(text.isdecimal() for text in heads if text)):
            unnumbered = [replace(column, cells=column.cells[1:]) for column in columns]
            labels = f"the leading {', '.join(filter(None, heads))} are labels, not taps"
            tables.insert(0 if len(heads) > 2 or not heads[0] else 1, Table(unnumbered, [*assumed, labels], name))
        yield from tables


def _is_label(text: str) -> bool:
    return not is_number(text) and not GAP.fullmatch(text) and any(map(str.isalpha, text))


def _by_columns(sheet: Sheet, across: list[list[Cell]]) -> list[Column]:
    width = len(across)
    fitting = []
    for header in sheet.headers:
        names = list(header)
        if len(names) == width - 1 and counts([cell.text for cell in across[0]]) and kind_of(names[0]) != "index":
            names.insert(0, "")  # R and pandas give the index no name.
        if len(names) >= width and (not any(names[width:]) or any(map(kind_of, names[:1]))):
            fitting.append(names)
    # Of a title, group names, column names and units, the column names say the most.
    names = max(reversed(fitting), key=lambda names: sum(kind_of(name) is not None for name in names), default=[])
    return [Column(name, tuple(cells)) for name, cells in zip([*names, *[""] * width], across, strict=False)]


def _by_rows(sheet: Sheet) -> list[Column]:
    labelled = any(_is_label(row[0].text) for row in sheet.rows if row)
    header = sheet.headers[-1] if sheet.headers else []
    started = any(kind_of(name) == "start" for name in header[:2])
    columns = []
    for row in sheet.rows:
        name, cells = (row[0].text, row[1:]) if labelled and not is_number(row[0].text) else ("", row)
        start = whole_number(cells[0].text) if started and cells else None
        columns.append(Column(name, tuple(cells[start is not None :]), start))
    return columns
