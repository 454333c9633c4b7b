"""A sheet's numbers as matrices of taps, and not as a table of filters."""

import re
from typing import Any

from designer.banks.dilations import matrix_of
from designer.banks.tap_text import MAX_BOX_TAPS
from designer.formats.banks.lattices import has_sum_rule
from designer.formats.banks.reading import Options
from designer.formats.normalisation import recognised
from designer.formats.tables.cells import is_number, whole_number
from designer.formats.tables.sheet import Cell, Sheet
from designer.formats.vectors.columns import Column, Table, counts
from designer.formats.vectors.names import kind_of


def grids_of(sheet: Sheet) -> list[Table]:
    """The ways to see the whole sheet as one filter in two variables. Numbers may label its rows and columns."""
    rows = _trimmed(sheet.rows)
    if len(rows) < 2 or len({len(row) for row in rows}) > 1 or len(rows) * len(rows[0]) > MAX_BOX_TAPS:
        return []
    if any(
        sum(kind_of(name) is not None for name in header) > 1 and len(header) == len(rows[0])
        for header in sheet.headers
    ):
        return []
    top, side = [cell.text for cell in rows[0]], [row[0].text for row in rows[1:]]
    ways: list[tuple[list[list[Cell]], Any, list[str]]] = [(rows, None, [])]
    if not is_number(top[0]) and _ascends(top[1:]) and _ascends(side):
        start = (whole_number(side[0]), whole_number(top[1]))
        ways = [([row[1:] for row in rows[1:]], start, ["the first row and column give the taps' points"])]
    elif top == [str(n) for n in range(len(top))]:
        ways.insert(int(len(top) < 3), (rows[1:], None, [f"the leading {', '.join(top)} are labels, not taps"]))
    return [
        Table(
            [Column("", tuple(c for row in body for c in row), start, (len(body), len(body[0])))], sheet.assumed + note
        )
        for body, start, note in ways
        if _is_matrix(body) and len(body) > 1 < len(body[0])
    ]


def mask_among(grids: list[Table], options: Options) -> Table | None:
    """The first that has a sum rule, as every mask has.

    So have low-pass filters side by side. Where each line is scaled as one, the dimension must be given.
    """
    for grid in grids if options.dimension in (None, 2) and not (options.layout or options.roles) else ():
        if has_sum_rule(f := grid.columns[0].filter(), matrix_of(options.dilation or 2, 2)):
            taps = f.to_numpy()
            tables = (lines for lines in (taps, taps.T) if (lines != lines[0]).any())
            scales = ({recognised(total, 2) for total in lines.sum(axis=1)} for lines in tables)
            if options.is_lattice or not any(len(found) == 1 and None not in found for found in scales):
                return grid
    return None


def matrices_of(sheet: Sheet) -> dict[str, list[list[Cell]]]:
    """The blocks of the sheet by their captions, if there are several, each is a matrix and not all are vectors."""
    blocks = [(re.sub(r"\W+", "_", caption).strip("_"), _trimmed(rows)) for caption, rows in sheet.blocks]
    if len(blocks) < 2 or not all(_is_matrix(rows) for _, rows in blocks):
        return {}
    if not any(len(rows) > 1 < len(rows[0]) for _, rows in blocks):
        return {}
    names = [name for name, _ in blocks]
    return {
        name if name and names.count(name) == 1 else f"{name or 'block'}_{i}": rows
        for i, (name, rows) in enumerate(blocks, 1)
    }


def _ascends(texts: list[str]) -> bool:
    return counts(texts) and all(texts) and (whole_number(texts[0]) or 0) < (whole_number(texts[1]) or 0)


def _trimmed(rows: list[list[Cell]]) -> list[list[Cell]]:
    """Without a spreadsheet's empty margins."""
    filled = [i for row in rows for i, cell in enumerate(row) if cell.text]
    return [row[min(filled) : max(filled) + 1] for row in rows] if filled else []


def _is_matrix(rows: list[list[Cell]]) -> bool:
    return len({len(row) for row in rows}) == 1 and all(is_number(cell.text) for row in rows for cell in row)
