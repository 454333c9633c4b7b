"""The catalog's tables (format 1). docs/catalog.md describes them for SQL users.

An entry is one stored document, a result or a lone bank, and is never changed. All else is derived from the documents.
"""

from typing import Any, TypedDict

FORMAT = 1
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
    },
    "entries": {"key": str, "task": str, "origin": str, "provenance": dict},
    "members": {"key": str, "position": int, "id": str, "name": str, "source": str, "shortest": bool},
    "documents": {"key": str, "json": str},
}
KEYS = {"banks": "id", "results": "key", "entries": "key", "members": "key, position", "documents": "key"}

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
