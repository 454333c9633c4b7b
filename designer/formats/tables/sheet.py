"""Text to a sheet of cells: finds the delimiter, and sets the numbers apart from titles, comments and notes."""

import csv
import re
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from designer.algebra import expressions
from designer.errors import InputError, quoted
from designer.formats.tables.cells import COMPLEX, is_number, plain, tap_text, whole_number

MAX_CELLS = 200_000
DELIMITERS = "\t;|&, "
GAP = re.compile(r"(?i)-{0,3}|[\u2013\u2014]|nan?|n/a|#n/a|null|none")
"""What stands where a filter has no tap."""

COMMENT = re.compile(r'\s*"?(?:#(?![A-Z/0]+[!?]|N/A)|%|//|!)+\s*')
_ROW = r"(?:[+-]?[0-9]{1,9}[ ,]+){1,2}[+-]?[0-9]{1,9}"
MATRIX = rf"quincunx|sqrt3|(?:\[ *){{0,2}}{_ROW}(?:(?: *; *| / | *\] *,? *\[ *){_ROW}){{1,2}}(?: *\]){{0,2}}"
"""A dilation matrix as a line of text states it."""
_FACT = re.compile(
    rf'(?i)\b(dilation)(?: factor| matrix)?[\s:=,;"]+({MATRIX}|[0-9]+)|^"?# (normalisation): (1|sqrt|d)\b'
)
_RULE = re.compile(r"[\s|:+]*[-=_]{3}[-=_\s|:+]*|\s*\\(begin|end|caption|label|centering).*")
_DECORATION = re.compile(r"\\(?:hline|toprule|midrule|bottomrule)|\\\\(?:\[[0-9.]+[a-z]{2}\])?")
_BRACKETED = re.compile(r"((?:[^\W\d][\w ()~'-]{0,80}[:=,]?)?\s*+)\[([^][]*)\],?")
_STATEMENT = re.compile(r"\s*+(\w++)[^\s=]{0,40} *(?:[-+*/]=|<-|=.*(?:\[.*[0-9]|\b\1\b[^=]*$))")
_SCALING = re.compile(r"(?i)\b(multipl|divid|times|scaled|factor|units? of)|[*\u00d7\u221a]|sqrt")
_DISPLAY = re.compile(r"\s*Columns? [0-9]+(?: (?:through|and) [0-9]+)?:?\s*")
_LABEL = re.compile(r"\s*([^\W\d][\w ()~'-]*?)\s*[:=]")


class Cell(NamedTuple):
    text: str
    place: str = ""


@dataclass
class Sheet:
    """The rows from the first with numbers to the last, and the text rows above them.

    `blocks` has the same numbers as captions and blank lines part them, each block under its caption.
    """

    rows: list[list[Cell]]
    headers: list[list[str]] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    assumed: list[str] = field(default_factory=list)
    blocks: list[tuple[str, list[list[Cell]]]] = field(default_factory=list)


class _Line(NamedTuple):
    number: int
    text: str
    cells: list[str]

    @property
    def is_data(self) -> bool:
        filled = [cell for cell in self.cells if not GAP.fullmatch(cell)]
        numbers = [cell for cell in filled if is_number(cell) or COMPLEX.search(cell)]
        if filled and filled[0].lower() in ("sum", "total"):
            return False
        if 2 * len(numbers) != len(filled) or not numbers:
            return 2 * len(numbers) > len(filled)
        # "Example 2.16" is a title, but one bad cell must not make a title of a row of taps.
        return is_number(filled[0]) or any(plain(cell).startswith(("0.", "0,", "-", ".")) for cell in numbers)


def parse_sheet(text: str, delimiter: str | None = None) -> Sheet:
    if len(text) > 64 * MAX_CELLS or len(re.findall(r"[^\s,;]+", text)) > MAX_CELLS:
        raise InputError("the table is too large to be a bank; copy the filters to a file of their own")
    facts: dict[str, str] = {}
    comments, texts = {}, {}
    for number, line in enumerate(text.split("\n"), 1):
        if stored := re.fullmatch(r'("?)# exact: (\{.*\})"?[,;\t]*', line):
            facts["exact"] = stored[2].replace('""', '"') if stored[1] else stored[2]
        elif declared := re.fullmatch(r'"?sep=(.)"?\W*', line):
            delimiter = delimiter or declared[1]
        elif (stated := facts_of(line)) and (
            COMMENT.match(line) or len(re.findall(r"[0-9][0-9.]*", _FACT.sub("0", line))) < 3
        ):
            facts |= stated
        elif comment := COMMENT.match(line):
            comments[number] = line[comment.end() :]
        elif not _RULE.fullmatch(line):
            facts |= stated
            bare = _DECORATION.sub("", re.sub(r"(?<=\s)(#|%|//)\s.*", "", line)).rstrip("; \xa0")
            row = _BRACKETED.fullmatch(bare.lstrip())
            texts[number] = (
                f"{row[1]} {row[2].replace(';', ' ' if _is_column(row[2]) else ';')}".strip() if row else bare
            )
    delimiter = delimiter or _delimiter(list(texts.values()))
    lines = [_Line(number, line, _split(line.removesuffix("..."), delimiter)) for number, line in texts.items()]
    for each in lines:
        _refuse_code(each)
    data = [i for i, line in enumerate(lines) if line.is_data]
    if not data:
        raise InputError("the file holds no table of numbers; write one filter a column, or give --language")
    above, body, below = lines[: data[0]], lines[data[0] : data[-1] + 1], lines[data[-1] + 1 :]
    heads = {n: _split(line, delimiter) for n, line in comments.items() if n < body[0].number}
    heads |= {line.number: line.cells for line in above}
    headers = [_glued(cells) if delimiter == " " else cells for _, cells in sorted(heads.items()) if any(cells)]
    sheet = Sheet([], headers, facts, blocks=_blocks([*above, *body], comments))
    skipped = [line for line in above if _SCALING.search(line.text) or any(map(_is_decimal, line.cells))]
    skipped += [line for line in below if any(line.cells)]
    sheet.assumed = [f"line {line.number} holds no taps: {quoted(line.text)}" for line in skipped[:20]]
    if not (rows := _stacked(above, body)):
        body = [line for line in body if any(line.cells)]
        cells = _aligned(body) if delimiter == " " else [line.cells for line in body]
        rows = _unwrapped(body, [_placed(line.number, row) for line, row in zip(body, cells, strict=True)], sheet)
    # Markdown's first bar and a spreadsheet's margin leave empty columns.
    margin = min(next(i for i, cell in enumerate(row) if cell.text) for row in rows) if delimiter != " " else 0
    sheet.rows, sheet.headers = [row[margin:] for row in rows], [header[margin:] for header in headers]
    return sheet


def facts_of(line: str) -> dict[str, str]:
    """The dilation or normalisation that a line states."""
    fact = _FACT.search(line)
    return {(fact[1] or fact[3]).lower(): (fact[2] or fact[4]).replace("/", ";")} if fact else {}


def _is_decimal(cell: str) -> bool:
    return "." in cell and is_number(cell)


def _is_column(cells: str) -> bool:
    return all(len(cell.split()) <= 1 and ("," not in cell or "." not in cells) for cell in cells.split(";"))


def _refuse_code(line: _Line) -> None:
    """What a program would act on must not pass for a title, a note or a label."""
    text = plain(line.text).strip()
    place = f"line {line.number}, column {len(line.text) - len(line.text.lstrip()) + 1}"
    if _DISPLAY.fullmatch(text):
        raise InputError(f"{place}: MATLAB broke these rows to print them; use save, or mat2str")
    if text.strip("*/ ") != text and is_number(text.strip("*/ ")) and not text.startswith("**"):
        raise InputError(f"{place}: {quoted(text)} may be a factor of the taps; multiply them by it")
    for column, cell in enumerate(line.cells if line.is_data else (), 1):
        if COMPLEX.search(cell):
            raise InputError(f"line {line.number}, column {column}: {quoted(cell)} is complex; taps must be real")
    pairs = [("[", "]"), ("{", "}"), ("(", ")")] if line.is_data else [("[", "]")]
    unbalanced = any(text.count(left) != text.count(right) for left, right in pairs)
    if unbalanced or (_STATEMENT.match(text) and not line.is_data) or re.match(r"\[[0-9, ]+\]\s+-?[0-9]", text):
        raise InputError(
            f"{place}: {quoted(text)} is neither a row of a table nor a title; put # before it, or give --language"
        )


def _unwrapped(body: list[_Line], rows: list[list[Cell]], sheet: Sheet) -> list[list[Cell]]:
    """The rows, with each line that only goes on with the last one joined to it."""
    labels = [bool(_LABEL.match(line.text)) for line in body]
    # One name before rows of one length is that of a matrix.
    is_matrix = sum(labels) == 1 and len({sum(is_number(cell.text) for cell in row) for row in rows}) == 1
    first = labels.index(True) if any(labels) else len(rows)
    joined: list[list[Cell]] = []
    for i, row in enumerate(rows):
        marked = i > 0 and body[i - 1].text.endswith("...")
        if marked or (i > first and not labels[i] and not is_matrix and is_number(row[0].text)):
            joined[-1] = [cell for cell in (*joined[-1], *row) if cell.text]
            sheet.assumed += [] if marked else [f"line {body[i].number} goes on with the filter above it"]
        else:
            joined.append(row[1:] if labels[i] and is_matrix and len(rows) > 1 else row)
    if body[-1].text.endswith("..."):
        raise InputError(f"line {body[-1].number}, column {len(body[-1].cells)}: the row breaks off at '...'")
    return joined


def _placed(number: int, cells: list[str]) -> list[Cell]:
    return [Cell(cell, f"line {number}, column {column}") for column, cell in enumerate(cells, 1)]


def _delimiter(lines: list[str]) -> str:
    """The one that puts the most digits into cells that are numbers."""
    sample = [line for line in lines if line][:200]
    scores, rows = {}, {}
    for delimiter in DELIMITERS:
        split = (_Line(0, line, _split(line, delimiter)) for line in sample)
        rows[delimiter] = [line for line in split if line.is_data]
        cells = (cell for line in rows[delimiter] for cell in line.cells if is_number(cell))
        scores[delimiter] = sum(sum(map(str.isnumeric, cell)) for cell in cells)
    best = max(scores, key=scores.__getitem__)
    # "0,1" is one decimal, unless the lines go on "1,2", "2,1".
    firsts = [whole_number(line.cells[0]) for line in rows[","]]
    indexed = len(firsts) > 2 and firsts[0] is not None and firsts == list(range(firsts[0], firsts[0] + len(firsts)))
    return "," if indexed and scores[","] == scores[best] else best


def _split(line: str, delimiter: str) -> list[str]:
    if label := _LABEL.match(line):
        return [label[1], *_cells(line[label.end() :].lstrip(" \t" + delimiter), delimiter)]
    return _cells(line, delimiter)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [word for _, _, word in _words(line)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return [line]


def _words(line: str) -> list[tuple[int, int, str]]:
    """The cells between spaces, with their spans. Spaces inside an expression do not part it."""
    words: list[tuple[int, int, str]] = []
    tokens = list(re.finditer(r'"[^"]*"|\S+', line))
    for i, token in enumerate(tokens):
        word, last = plain(token[0]), words[-1][2] if words else ""
        # 1/8 - sqrt(2)/8 is one tap, but in 0.5 - 0.25 the minus is a sign that drifted.
        radical = word in "+-" and re.search("sqrt|\u221a", last + "".join(t[0] for t in tokens[i + 1 : i + 2]))
        unfinished = last.count("(") > last.count(")") or last.endswith(("*", "/", " +", " -")) or last in ("+", "-")
        if words and (radical or word in ("*", "/") or (unfinished and token.start() - words[-1][1] == 1)):
            words[-1] = (words[-1][0], token.end(), f"{last} {word}")
        else:
            words.append((token.start(), token.end(), word.strip('"')))
    return words


def _glued(words: list[str]) -> list[str]:
    """A header that was split at spaces, with names such as "dual highpass 1" whole again."""
    text = re.sub(
        r"(?i)\t(?=[0-9]+\b|pass\b|filter\b)|(?:(?<=\bdual)|(?<=analysis)|(?<=synthesis))\t", " ", "\t".join(words)
    )
    return text.split("\t")


def _aligned(lines: list[_Line]) -> list[list[str]]:
    """Cells between spaces, with those of a short row put under the columns that they are printed under."""
    width = max(len(line.cells) for line in lines)
    if any(_LABEL.match(line.text) for line in lines):
        return [line.cells for line in lines]
    full = [_words(line.text.expandtabs()) for line in lines if len(line.cells) == width]
    spans = [(min(word[0] for word in column), max(word[1] for word in column)) for column in zip(*full, strict=False)]
    rows = []
    for line in lines:
        words = _words(line.text.expandtabs())
        under = [
            [j for j, (left, right) in enumerate(spans) if start < right and left < end] for start, end, _ in words
        ]
        places = {hits[0]: word[2] for hits, word in zip(under, words, strict=True) if len(hits) == 1}
        # Only a gap wider than one space can stand for a missing cell.
        gapped = len(places) == len(words) < width and re.search(r"\s\s", line.text)
        rows.append([places.get(j, "") for j in range(width)] if gapped else line.cells)
    return rows


def _stacked(above: list[_Line], body: list[_Line]) -> list[list[Cell]]:
    """Filters printed one under another, each after a caption or a blank line, as one row each."""
    captioned = any(any(line.cells) and not line.is_data for line in body)
    single = all(sum(map(bool, line.cells)) == 1 for line in body if line.is_data)
    if not captioned and not (single and not all(line.is_data for line in body)):
        return []
    rows, caption = [], [line for line in above if any(line.cells)][-1:]
    for is_data, group in groupby(body, lambda line: line.is_data):
        if is_data:
            name = " ".join(caption[-1].cells).strip() if caption else ""
            cells = [cell for line in group for cell in _placed(line.number, line.cells) if cell.text]
            rows.append([Cell(name or "filter"), *cells])
            continue
        caption = [line for line in group if any(line.cells)]
        if any(not _is_caption(line) for line in caption):
            return []
    # A stray blank line does not cut one low-pass filter in two.
    return rows if captioned or any(_sums_to_little(row[1:]) for row in rows) else []


def _blocks(lines: list[_Line], comments: dict[int, str]) -> list[tuple[str, list[list[Cell]]]]:
    blocks: list[tuple[str, list[list[Cell]]]] = []
    caption, last = "", -1
    for line in lines:
        if not line.is_data:
            caption = " ".join(filter(None, line.cells)) or caption
            continue
        if line.number != last + 1:
            blocks.append((caption or comments.get(line.number - 1, ""), []))
        blocks[-1][1].append(_placed(line.number, line.cells))
        caption, last = "", line.number
    return blocks


def _sums_to_little(cells: list[Cell]) -> bool:
    taps = [expressions.value(tap_text(cell.text)) for cell in cells if is_number(cell.text)]
    return bool(10 * abs(sum(taps)) < sum(map(abs, taps)))


def _is_caption(line: _Line) -> bool:
    first = next(cell for cell in line.cells if cell)
    return first[0].isalpha() and not GAP.fullmatch(first) and not any("." in cell for cell in line.cells[1:])
