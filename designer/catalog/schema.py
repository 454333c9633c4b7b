"""The catalog's tables (format 3). docs/reference/catalog.md describes them for SQL users.

An entry is one stored document, a result or a lone bank, and is never changed. All else is derived from the documents.
"""

from typing import Any, TypedDict

FORMAT = 3
"""Besides its added columns, format 3 differs from 2 in that a measure which rounding leaves open is null."""
APPLICATION_ID = int.from_bytes(b"FRML")

Row = dict[str, Any]


class Entry(TypedDict):
    """A document with its rows. `task` labels the question or recipe; `result` is None for a lone bank."""

    key: str
    task: str | None
    origin: str
    provenance: dict[str, Any]
    document: dict[str, Any]
    banks: list[Row]
    result: Row | None


_CLASS = {"principle": str, "dilation": int, "symmetric": bool, "generators": int, "moments": int, "sum_rules": int}
_LABELS = {"id": str, "name": str, "source": str, "origin": str, "shortest": bool}
_VARIABLES = {"dimension": int, "matrix": str, "lowpass_group": str}
MEASURED = {
    **_CLASS,
    "length": int,
    "lengths": list,
    "total_length": int,
    "lowpass": str,
    "lowpass_length": int,
    "sobolev": float,
    "approximation_order": int,
    "synthesis_moments": int,
    "dual_moments": int,
    "dual_sum_rules": int,
    "dual_length": int,
    "dual_sobolev": float,
    "residual": float,
    **_VARIABLES,
    "rational": bool,
}
TABLES: dict[str, dict[str, type]] = {
    "banks": _LABELS | MEASURED,
    "results": {
        "key": str,
        "kind": str,
        **_CLASS,
        "lowpass": str,
        "given": str,
        "min_length": int,
        "max_length": int,
        "objective": str,
        "status": str,
        "length": int,
        "lower_bound": int,
        "every_length": bool,
        "searched": list,
        "existence": str,
        "id": str,
        "banks": int,
        **_VARIABLES,
        "generators_bound": int,
        "demands": str,
        "dual_moments": int,
    },
    "entries": {"key": str, "task": str, "origin": str, "provenance": dict},
    "members": {"key": str, "position": int, "id": str, "name": str, "source": str, "shortest": bool},
    "documents": {"key": str, "json": str},
}
KEYS = {"banks": "id", "results": "key", "entries": "key", "members": "key, position", "documents": "key"}
_ADDED: dict[int, dict[str, Row]] = {
    2: {
        "banks": {"dimension": 1, "matrix": None, "lowpass_group": None, "rational": False},
        "results": {"dimension": 1, "matrix": None, "lowpass_group": None, "generators_bound": None},
    },
    3: {"results": {"demands": None, "dual_moments": None}},
}
"""The columns that each format added, with their values in every row of an earlier one."""

# None on `banks`: its rows are narrow, and a scan beats an index on a range that most rows are in.
_INDEXES = {
    "results": ("dilation, moments",),
    "entries": ("task",),
    "members": ("id", "name"),
}
_SQL_TYPES = {str: "TEXT", int: "INTEGER", bool: "INTEGER", float: "REAL", list: "TEXT", dict: "TEXT"}


def statements() -> list[str]:
    """The SQL that makes an empty catalog."""
    made = [f"PRAGMA application_id = {APPLICATION_ID}", f"PRAGMA user_version = {FORMAT}"]
    for table, columns in TABLES.items():
        typed = ", ".join(f"{column} {_SQL_TYPES[kind]}" for column, kind in columns.items())
        made.append(f"CREATE TABLE {table} ({typed}, PRIMARY KEY ({KEYS[table]}))")
        for index in _INDEXES.get(table, ()):
            made.append(f"CREATE INDEX {table}_by_{index.partition(',')[0]} ON {table} ({index})")
    return made


def added_since(version: int) -> dict[str, Row]:
    """By table, the columns that a catalog of this format lacks, with their values."""
    added: dict[str, Row] = {}
    for later in range(version + 1, FORMAT + 1):
        for table, cells in _ADDED[later].items():
            added.setdefault(table, {}).update(cells)
    return added


def upgrade(version: int) -> list[str]:
    """The SQL that gives a catalog of an older format this one's columns and version."""
    made = [f"PRAGMA user_version = {FORMAT}"]
    for table, cells in added_since(version).items():
        for column, value in cells.items():
            kind = _SQL_TYPES[TABLES[table][column]]
            made.append(f"ALTER TABLE {table} ADD COLUMN {column} {kind} DEFAULT {_literal(value)}")
    return made


def views(version: int) -> list[str]:
    """The SQL by which one connection sees a catalog of an older format as if upgraded. It writes to no file."""
    made = []
    for table, cells in added_since(version).items():
        added = ", ".join(f"{_literal(value)} AS {column}" for column, value in cells.items())
        old = ", ".join(column for column in TABLES[table] if column not in cells)
        made.append(f"CREATE TEMP VIEW {table} AS SELECT {old}, {added} FROM main.{table}")
    return made


def _literal(value: int | None) -> str:
    return "NULL" if value is None else str(int(value))
