"""A signal in a table: columns among times and text, a row, or a matrix.

pandas parts the text into cells. Its frames here are indexed by the number of the line, and by the column from 0.
"""

import io
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from designer.algebra import expressions
from designer.errors import InputError, quoted
from designer.formats.signals.recording import SHORTEST, Recording
from designer.formats.tables.cells import is_number, plain, tap_text
from designer.formats.tables.sheet import COMMENT, DELIMITERS

_TIME = re.compile(r"(?i)(t|n|s|ms|sec(ond)?s?|time.*|date.*|index|sample|step|unnamed: 0)( ?[(\[].*)?")
_TOTAL = r"(?i)(grand |sub-?)?(totals?|sum|summe|gesamt|mean|average)\W*"
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:([,. '\u2019])[0-9]{3})(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]*)?")
_AS_TEXT: dict[str, Any] = {"dtype": object, "na_filter": False, "skip_blank_lines": False, "skipinitialspace": True}
_MAX_CELLS = 50_000_000
_SAMPLE = 200
_DECIMAL_COMMAS = "the commas are decimal points"


class _Table(NamedTuple):
    """The rows of data under their headings, and the positions of the columns that hold numbers."""

    rows: pd.DataFrame
    numeric: list[int]
    delimiter: str
    extra_lines: int
    assumed: list[str]


def read_series(text: str, column: str | int | None) -> Recording:
    """With 8 columns of numbers or more a table is a row or an image, unless one of them is headed as the time."""
    table, numeric, delimiter, extra_lines, assumed = _table(text)
    if column is not None:
        chosen = [i for i, name in enumerate(table.columns) if name == str(column)]
        chosen = chosen or [i for i in range(table.shape[1]) if str(i + 1) == str(column)]
        if len(chosen) != 1:
            raise InputError(f"there is no single column {quoted(column)}; the numbers are in {titles(table, numeric)}")
        numeric = chosen
    values = {i: _values(table.iloc[:, i], i, assumed) for i in numeric}
    times = _times(table, values)
    if len(numeric) >= SHORTEST and not any(_TIME.fullmatch(table.columns[i]) for i in times):
        return _of_matrix(np.column_stack(list(values.values()))).assuming(*assumed)
    signals = [i for i in numeric if i not in times]
    samples = np.column_stack([values[i] for i in signals])
    if _ends_in_total(samples):
        assumed.append(f"line {table.index[-1]} is the total of those above it, and is left out")
        table, samples = table[:-1], samples[:-1]
        extra_lines += 1
    if times:
        assumed.append(f"the signal is {titles(table, signals)}, and {titles(table, times)} the time (--column)")
        steps = np.diff(values[times[0]][: len(table)])
        jumps = table.index[1:][steps > 1.5 * np.median(steps)]
        assumed += [f"the time jumps at line {line}, but the samples are taken as evenly spaced" for line in jumps[:1]]
    elif column is None and len(numeric) < table[:_SAMPLE].ne("").any().sum():
        assumed.append(f"the signal is {titles(table, signals)}, and no other column holds numbers")
    if not times and _rises(samples[:, 0]):
        assumed.append(f"{titles(table, signals[:1])} only rises, so it is probably a time axis and not the signal")
    recording = Recording(samples, 1, names=tuple(table.columns[signals]), table=table, positions=tuple(signals))
    if len(signals) == 1:
        recording = replace(recording, samples=samples[:, 0], channel_axis=None)
    mark = "," if _DECIMAL_COMMAS in assumed else "."
    return replace(recording, delimiter=delimiter, decimal_mark=mark, extra_lines=extra_lines).assuming(*assumed)


def titles(table: pd.DataFrame, positions: list[int]) -> str:
    """The columns as a message names them."""
    return ", ".join(f"column {i + 1} ({quoted(table.columns[i])})".removesuffix(" ('')") for i in positions[:20])


def _of_matrix(matrix: np.ndarray) -> Recording:
    if len(matrix) == 1:
        return Recording(matrix, channel_axis=0)
    if len(matrix) == 2 and _rises(matrix[0]):
        return Recording(matrix[1:], channel_axis=0, assumed=("the first row rises, and is taken for the time",))
    return Recording(matrix, assumed=(f"the {matrix.shape[1]} columns of numbers are taken as an image (--column)",))


def _times(table: pd.DataFrame, values: dict[int, np.ndarray]) -> list[int]:
    """The columns that only rise. If all do, the time is named so, or has even steps, or else comes first."""
    rising = [i for i in values if _rises(values[i])]
    named = [i for i in rising if _TIME.fullmatch(table.columns[i])]
    even = [i for i in rising if np.ptp(np.diff(values[i])) < 1e-3 * np.diff(values[i]).mean()]
    return next((times for times in (rising, named, even, rising[:1]) if 0 < len(times) < len(values)), [])


def _rises(values: np.ndarray) -> bool:
    return len(values) > 1 and bool((values[1:] > values[:-1]).all())


def _ends_in_total(samples: np.ndarray) -> bool:
    if len(samples) <= SHORTEST:
        return False
    stands_out = abs(samples[-1]) > abs(samples[:-1]).max(axis=0)
    return bool(stands_out.any() and np.allclose(samples[-1], samples[:-1].sum(axis=0), rtol=1e-4, atol=0))


def _table(text: str) -> _Table:
    lines = pd.Series(text.split("\n"), range(1, text.count("\n") + 2), object)
    is_comment = lines.str.match(COMMENT)
    lines[is_comment] = lines[is_comment].str.replace(COMMENT, "", n=1, regex=True)
    lines = lines.str.replace(r"\s# .*", "", regex=True)
    filled = lines.index[~is_comment & lines.str.contains(r"[^\s,;]")]
    delimiter = _delimiter(lines[filled[-_SAMPLE:]], lines.iloc[0])
    cells = _cells(lines, delimiter)

    sample = cells.loc[filled[-_SAMPLE:]]
    has_number = sample.map(_is_sample)
    sample = sample[has_number.any(axis=1)]
    numeric = np.flatnonzero(has_number.loc[sample.index].mean() >= 0.5).tolist()
    if not numeric:
        raise InputError("the file holds no table of numbers, or its rows differ in length")
    width = 1 + int(np.flatnonzero(sample.ne("").mean() >= 0.5)[-1])

    body, left_out = _body(cells.loc[filled], numeric)
    assumed = [f"line {line} holds no samples: {quoted(lines[line])}" for line in left_out[:5]]
    too_long = body.index[body.iloc[:, width:].map(_is_sample).any(axis=1)]
    if len(too_long):
        raise InputError(f"line {too_long[0]}, column {width + 1}: the row is longer than the others")
    empty = lines[~is_comment].loc[body.index[0] : body.index[-1]].index.difference(filled)
    # An empty line after every row is only double spacing.
    if 0 < len(empty) < len(body) - 1:
        if body.ne("").any().sum() == 1:
            raise InputError(f"line {empty[0]} is empty, which leaves a gap in the signal; fill it, or take it out")
        assumed.append(f"{len(empty)} empty row(s) from line {empty[0]} on are taken for no gap in the signal")
    headings = _headings(cells.iloc[: body.index[0] - 1, :width], len(numeric))
    extra_lines = len(filled) + int(is_comment.sum()) - len(body) - any(headings)
    return _Table(body.iloc[:, :width].set_axis(headings, axis=1), numeric, delimiter, extra_lines, assumed)


def _body(rows: pd.DataFrame, numeric: list[int]) -> tuple[pd.DataFrame, list[int]]:
    """The rows from the first with samples to the last, less the totals; and the lines of totals and of notes below."""
    labels = rows.drop(columns=numeric[1:])
    is_total = labels.apply(lambda column: column.str.fullmatch(_TOTAL)).any(axis=1)
    has_figure = rows.loc[is_total, numeric[-1]].str.contains("[0-9]")
    # Assigning a Series would turn the flags into objects under pandas 2.
    is_total[is_total] = has_figure.to_numpy(bool)
    kept = rows[~is_total] if is_total.mean() < 0.5 else rows
    cells = kept.to_numpy()

    def is_whole(row: int) -> bool:
        return all(map(_is_sample, cells[row, numeric]))

    def is_spoilt(row: int) -> bool:
        """A row with a bad cell is data still, to be refused. It opens with a time, or has a sample."""
        return bool(re.fullmatch(r"[-+.,:/0-9TZ ]+", cells[row, 0]) or any(map(_is_sample, cells[row, numeric])))

    first = next(filter(is_whole, range(len(kept))), 0)
    last = next(filter(is_whole, reversed(range(len(kept)))), first)
    while first > 0 and is_spoilt(first - 1) and kept.index[first - 1] + 1 == kept.index[first]:
        first -= 1
    while last + 1 < len(kept) and is_spoilt(last + 1):
        last += 1
    return kept.iloc[first : last + 1], list(rows.index.difference(kept.index[: last + 1]))


def _headings(above: pd.DataFrame, numeric: int) -> list[str]:
    """The first of the fullest lines above the data. Titles are less full, and units come later."""
    lines = above.to_numpy().tolist()
    if above.shape[1] == 1:
        lines.reverse()
    names: list[str] = max(lines, key=lambda names: sum(map(bool, names)), default=[])
    if sum(map(bool, names)) < max(numeric - 1, 1):
        return [""] * above.shape[1]
    # R gives the column of row names no heading.
    if all(names[:-1]) and not names[-1]:
        return ["", *names[:-1]]
    return names


def _cells(lines: pd.Series, delimiter: str) -> pd.DataFrame:
    # Each line must stay one row, so a quotation that is not closed in it is none.
    lines = lines.where(lines.str.count('"') % 2 == 0, lines.str.replace('"', ""))
    separator = r"\s+" if delimiter == " " else delimiter
    width = max(lines.str.count(separator.replace("|", "[|]")), default=0) + 1
    if width * len(lines) > _MAX_CELLS:
        raise InputError("the table is too large; give it as .npy")
    stream = io.StringIO("\n".join([*lines, "end"]))
    cells = pd.read_csv(stream, sep=separator, names=range(width), **_AS_TEXT)
    return cells[:-1].map(str.strip).set_axis(lines.index)


def _delimiter(sample: pd.Series, top: str) -> str:
    """The one that puts the most digits into cells that are numbers."""
    scores = {}
    for delimiter in DELIMITERS:
        cells = _cells(sample.str[:2000], delimiter).to_numpy().flat
        scores[delimiter] = sum(map(str.isdigit, "".join(filter(_is_sample, cells))))
    # Among tabs, the spaces are those of a date such as 1 Jan 2024.
    if scores["\t"] and sample.str.contains("\t").mean() > 0.9:
        scores[" "] = 0
    best = max(scores, key=scores.__getitem__)
    # 3,5 is one decimal, unless the heading has a comma too or the first halves count up.
    firsts = pd.to_numeric(sample[1:].str.split(",").str[0], errors="coerce")
    is_counted = len(firsts) > 2 and firsts.diff().nunique() == 1 and firsts.is_unique
    is_headed = re.fullmatch(r"[^0-9,;\t]+,[^,;\t]+", top)
    if scores[","] == scores[best] and (is_headed or is_counted):
        return ","
    return best


def _is_sample(text: str) -> bool:
    return _number(text, ".") is not None or _number(text, ",") is not None


def _number(text: str, point: str) -> float | None:
    """The value of a cell in which `point` is the decimal point. Any other mark may part the thousands."""
    if point == ".":
        try:
            return float(text)
        except ValueError:
            pass
    text = plain(text)
    grouped = _GROUPED.fullmatch(text)
    if grouped and grouped[1] != point:
        text = text.replace(grouped[1], "")
    if set(text) & set(".,") - {point}:
        return None
    with suppress(ValueError):
        return float(text.replace(",", "."))
    # A date such as 2024-01 or 1/2/24 would compute.
    if re.match(r"[0-9]+[-:][0-9]|[0-9]+/[0-9]+/", text) or not is_number(text):
        return None
    return float(expressions.value(tap_text(text)))


def _values(cells: pd.Series, position: int, assumed: list[str]) -> np.ndarray:
    """A column's numbers. Where both the point and the comma can be its decimal point, the smoother reading wins."""
    points = ",." if "," in "".join(cells) else "."
    readings = {point: [_number(text, point) for text in cells.tolist()] for point in points}
    whole = {point: np.array(numbers) for point, numbers in readings.items() if None not in numbers}
    if not whole:
        row = max(numbers.index(None) for numbers in readings.values())
        raise InputError(f"line {cells.index[row]}, column {position + 1}: {quoted(cells.iloc[row])} is not a number")
    point = min(whole, key=lambda point: _roughness(whole[point])) if len(whole) > 1 else next(iter(whole))
    for row in np.flatnonzero(~np.isfinite(whole[point]))[:1]:
        raise InputError(f"line {cells.index[row]}, column {position + 1}: NaN or infinity at index [{row}]")
    if len(readings) > 1:
        assumed.append(_DECIMAL_COMMAS if point == "," else "the commas part the thousands")
    return whole[point]


def _roughness(values: np.ndarray) -> float:
    with np.errstate(all="ignore"):
        return round(abs(np.diff(values)).sum() / abs(values).sum(), 9)
