"""A catalog as a folder of diffable text: a file of JSON lines for each table, and a JSON file for each document."""

import json
import os
import re
import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from designer.catalog import database, remeasuring
from designer.catalog.schema import FORMAT, TABLES, Row, added_since
from designer.errors import InputError

ROW_TABLES = [table for table in TABLES if table != "documents"]
_KEY = re.compile("[0-9a-f]{16}")
_MARK = "catalog.json"
_OWN = {_MARK, "documents", *(f"{table}.jsonl" for table in ROW_TABLES)}


def read_rows(folder: Path) -> sqlite3.Connection:
    """The folder's rows, without its documents, as a database in memory."""
    if not (folder / _MARK).is_file():
        raise InputError(f"{folder} is a folder, and not one that `designer catalog dump` wrote")
    connection = database.in_memory()
    try:
        database.check_format(folder, version := json.loads((folder / _MARK).read_bytes()).get("format"))
        for table in ROW_TABLES:
            lines = (folder / f"{table}.jsonl").read_bytes().split(b"\n")
            rows = json.loads(b"[%b]" % b",".join(line for line in lines if line.strip()))
            added = added_since(version).get(table, {})
            database.insert(connection, table, (_typed(table, {**row, **added}) for row in rows))
        if version < FORMAT:
            remeasuring.apply(connection, remeasuring.corrections(connection, partial(read_document, folder)))
    except InputError:
        raise
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError, FileNotFoundError) as error:
        raise database.damaged(folder, error) from None
    return connection


def _typed(table: str, row: Row) -> Row:
    for column, kind in TABLES[table].items():
        if not isinstance(value := row.get(column), kind) and (value is not None or kind in (list, dict)):
            raise ValueError(f"a row of {table} has no proper {column}")
    return row


def read_document(folder: Path, key: str) -> bytes | None:
    path = folder / "documents" / f"{key}.json"
    return path.read_bytes() if _KEY.fullmatch(key) and path.is_file() else None


def write(folder: Path, rows: Callable[[str], list[Row]], documents: Iterable[tuple[str, dict[str, Any]]]) -> None:
    """Write the whole folder beside its place, then swap it in. Only an earlier dump is replaced."""
    folder = folder.resolve()
    if folder.exists() and os.listdir(folder) and not _is_dump(folder):
        raise InputError(f"{folder} holds other files; dump into a new folder, or over an earlier dump")
    folder.parent.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=f".{folder.name}.", dir=folder.parent))
    try:
        (fresh := scratch / "new").mkdir()
        (fresh / "documents").mkdir()
        _write_lines(fresh / _MARK, [json.dumps({"format": FORMAT})])
        for key, document in documents:
            if not _KEY.fullmatch(key):
                raise InputError("the catalog is damaged: an entry's key is not a hexadecimal number")
            _write_lines(fresh / "documents" / f"{key}.json", [_laid_out(document)])
        for table in ROW_TABLES:
            filled = ({name: value for name, value in row.items() if value is not None} for row in rows(table))
            _write_lines(fresh / f"{table}.jsonl", map(json.dumps, filled))
        if folder.exists():
            folder.rename(scratch / "old")
        fresh.rename(folder)
    finally:
        if (scratch / "old").exists() and not folder.exists():
            (scratch / "old").rename(folder)
        shutil.rmtree(scratch)


def _is_dump(folder: Path) -> bool:
    found = {"documents", *os.listdir(folder)}
    documents = (folder / "documents").glob("*")
    return found == _OWN and all(path.suffix == ".json" and _KEY.fullmatch(path.stem) for path in documents)


def _write_lines(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{line}\n" for line in lines)


def _laid_out(value: object, indent: str = "") -> str:
    """JSON with a line for each filter and each list of numbers: short enough to store, and fit to compare."""
    parts = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
    nested = any(isinstance(part, dict | list) and part for part in parts)
    if not nested or (isinstance(value, dict) and "taps" in value):
        return json.dumps(value)
    labels = [f"{json.dumps(name)}: " for name in value] if isinstance(value, dict) else [""] * len(parts)
    lines = [f"{indent} {label}{_laid_out(part, indent + ' ')}" for label, part in zip(labels, parts, strict=True)]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return f"{opening}\n" + ",\n".join(lines) + f"\n{indent}{closing}"
