"""The sheets of an .xlsx file, as text with tabs. No formula is computed: its stored value is taken."""

import csv
import io
import zipfile
from typing import Any

from designer.algebra.turns import caught_warnings
from designer.errors import InputError

MAX_UNPACKED = 64 * 2**20


def is_workbook(content: bytes) -> bool:
    try:
        return content.startswith(b"PK") and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(content)).namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def sheet_texts(content: bytes, max_cells: int) -> dict[str, str]:
    """Each sheet that holds a number, by its title. Lines and columns are numbered as in the sheet."""
    from openpyxl import load_workbook

    if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist()) > MAX_UNPACKED:
        raise InputError(f"the workbook unpacks to more than {MAX_UNPACKED >> 20} MiB")
    try:
        with caught_warnings(action="ignore"):
            stored, typed = (load_workbook(io.BytesIO(content), True, data_only=flag) for flag in (True, False))
            texts = {sheet.title: _text(sheet, typed[sheet.title], max_cells) for sheet in stored.worksheets}
    except InputError:
        raise
    except Exception as error:  # A damaged file raises nearly anything in this library.
        raise InputError(f"the workbook is damaged: {error}; save it again, or as CSV") from None
    if not (texts := {title: text for title, text in texts.items() if any(map(str.isdigit, text))}):
        raise InputError("the workbook holds no table of numbers")
    return texts


def _text(stored: Any, typed: Any, max_cells: int) -> str:
    writer = csv.writer(stream := io.StringIO(), delimiter="\t", lineterminator="\n")
    stored.reset_dimensions()
    typed.reset_dimensions()
    cells = 0
    for values, formulas in zip(stored.values, typed.values, strict=True):
        if (cells := cells + max(len(values), 1)) > max_cells:
            raise InputError("the sheet is too large")
        # A program that writes a formula stores no value with it; the formula itself may still be a number.
        row = [formula if value is None else value for value, formula in zip(values, formulas, strict=True)]
        writer.writerow(["" if cell is None else " ".join(str(cell).split()) for cell in row])
    return stream.getvalue()
