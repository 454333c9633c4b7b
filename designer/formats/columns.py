"""A sheet read one way round: its columns of taps."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count, pairwise, repeat, zip_longest

from designer.algebra import expressions
from designer.banks.filter import MAX_TAPS, Filter
from designer.errors import InputError, naming, quoted
from designer.formats.cells import is_number, tap_text, whole_number
from designer.formats.names import kind_of
from designer.formats.sheet import GAP, Cell, Sheet


@dataclass(frozen=True)
class Column:
    """The cells of one filter (or of the index), whether the file has them in a column, a row or a variable."""

    name: str
    cells: tuple[Cell, ...]
    start: int | None = None

    @property
    def kind(self) -> str | None:
        return kind_of(self.name)

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells]

    def filter(self, index: Sequence[int | None] | None = None) -> Filter:
        """Raises InputError at a cell that is no number, or at a gap between taps."""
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

    def index(self) -> list[int | None]:
        powers = [whole_number(text) for text in self.texts]
        seen = set()
        for power, (text, place) in zip(powers, self.cells, strict=True):
            if text and (power is None or power in seen):
                raise InputError(f"{place}: the index {quoted(text)} is {'repeated' if power in seen else 'not whole'}")
            seen |= {power} - {None}
        return powers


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
    for name in [layout] if layout else ["rows"] if labelled else ["columns"] if headed else ["columns", "rows"]:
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
