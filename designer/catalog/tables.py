"""Reading and writing one catalog's tables, whether it is an SQLite file or a folder of text."""

import json
import sqlite3
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from designer.catalog import database, folder
from designer.catalog.schema import KEYS, TABLES, Entry, Row
from designer.errors import InputError
from designer.version import __version__

# A bank's labels do not depend on the order in which its entries came; a name that a person gave goes first.
LABELS_OF_BANK = """
    SELECT name, source, origin, max(shortest) OVER () AS shortest FROM members JOIN entries USING (key)
    WHERE id = ? ORDER BY name IS NULL, origin != 'import', name, key LIMIT 1"""
_NO_CLAIM = {
    "status": "'rejected'",
    "lower_bound": 1,
    "every_length": 0,
    "searched": "'[]'",
    "generators_bound": "NULL",
}
_WITHDRAWN = {
    "banks": {"shortest": "id IN (SELECT id FROM members WHERE shortest AND key NOT IN rejected)"},
    "results": {name: f"CASE WHEN key IN rejected THEN {value} ELSE {name} END" for name, value in _NO_CLAIM.items()},
}


class Tables:
    """Opening checks that the path is a catalog, or could become one. No connection is held between calls."""

    def __init__(self, path: Path, shipped: bool = False) -> None:
        self.path = path
        self.shipped = shipped
        self._text = folder.read_rows(path) if path.is_dir() else None
        self._is_whole = False
        self._holds: dict[str, bool] = {}
        self.select("SELECT 1 FROM entries LIMIT 1")

    def select(self, sql: str, values: Sequence[object] = ()) -> list[Row]:
        if self._text:
            return database.select(self._text, sql, values)
        with database.reading(self.path, needs_measures="banks" in sql) as connection:
            return database.select(connection, sql, values)

    def rows(self, table: str) -> list[Row]:
        return self.select(f"SELECT * FROM {table} ORDER BY {KEYS[table]}")

    def rejected(self) -> list[str]:
        """The keys of the stored results that no claim may rest on: those of format 1 that guessed, and wrongly."""
        sql = """SELECT key FROM results LEFT JOIN documents USING (key)
            WHERE (lowpass LIKE 'taps:%' OR given IS NOT NULL) AND coalesce(json, '') NOT GLOB '{"format": [2-9]*'"""
        keys = [] if self.shipped else [row["key"] for row in self.select(sql)]
        return [key for key in keys if not self.holds(key)]

    def holds(self, key: str) -> bool:
        """Whether an entry is not among the rejected results."""
        if key not in self._holds:
            self._holds[key] = self.shipped or _still_holds(self.document(key))
        return self._holds[key]

    def trusted(self, table: str) -> tuple[str, list[object]]:
        """SQL for the "banks" or the "results" without the claims of rejected results, and the values that it takes."""
        if not (rejected := self.rejected()):
            return table, []
        withdrawn = _WITHDRAWN[table]
        columns = [f"{withdrawn[name]} AS {name}" if name in withdrawn else name for name in TABLES[table]]
        source = f"(WITH rejected AS (SELECT value FROM json_each(?)) SELECT {', '.join(columns)} FROM {table})"
        return source, [rejected]

    def has(self, key: str) -> bool:
        return bool(self.select("SELECT 1 FROM entries WHERE key = ?", [key]))

    def count(self, table: str) -> int:
        return int(self.select(f"SELECT count(*) AS n FROM {table}")[0]["n"])

    def document(self, key: str) -> dict[str, Any]:
        if self._text:
            text = folder.read_document(self.path, key)
        else:
            text = next((row["json"] for row in self.select("SELECT json FROM documents WHERE key = ?", [key])), None)
        try:
            if isinstance(document := json.loads(text or "null"), dict):
                return document
        except (ValueError, RecursionError):
            pass
        raise database.damaged(self.path, f"the document {key} is missing or is not JSON")

    def bank_in(self, document: dict[str, Any], member: Row) -> Any:
        """The JSON of the bank that a row of `members` points to."""
        try:
            banks = [document["bank"], *document["alternatives"]] if "spec" in document else [document]
            return banks[member["position"]]
        except (LookupError, TypeError):
            raise database.damaged(self.path, f"the document {member['key']} lacks a bank") from None

    def check_whole(self, pragma: str = "quick_check") -> None:
        (verdict,) = self.select(f"PRAGMA {pragma}(1)")[0].values()
        if verdict != "ok":
            raise database.damaged(self.path, verdict.splitlines()[-1])

    def prepare(self) -> None:
        """Make the file, or check that it is whole and takes writes."""
        self._check_for_writing()
        database.probe(self.path)

    def _check_for_writing(self) -> None:
        if self._text:
            raise InputError(f"{self.path} is a folder of text, which is only read; merge it into a file to add to it")
        if not self._is_whole:
            self.check_whole()
            self._is_whole = True

    def add(self, *entries: Entry) -> None:
        """Store entries in one transaction. An entry that is there already stays as it is."""
        self._check_for_writing()
        with database.writing(self.path) as connection:
            for entry in entries:
                if not database.select(connection, "SELECT 1 FROM entries WHERE key = ?", [entry["key"]]):
                    _insert(connection, entry)

    def dump(self, path: Path) -> None:
        # Entries only ever arrive whole, so leaving out those that came since makes a snapshot.
        keys = {row["key"] for row in self.rows("entries")}
        ids = {row["id"] for row in self.rows("members") if row["key"] in keys}

        def rows(table: str) -> list[Row]:
            return [row for row in self.rows(table) if (row["id"] in ids if table == "banks" else row["key"] in keys)]

        folder.write(path, rows, ((key, self.document(key)) for key in sorted(keys)))


def _still_holds(document: dict[str, Any]) -> bool:
    if document.get("format", 1) != 1 or "spec" not in document:
        return True
    from designer.mending.upgrade import check_any_format, upgraded

    return upgraded(document) is document or not check_any_format(document)


def _insert(connection: sqlite3.Connection, entry: Entry) -> None:
    key = entry["key"]
    database.insert(connection, "entries", [dict(entry)])
    database.insert(connection, "documents", [{"key": key, "json": json.dumps(entry["document"])}])
    database.insert(connection, "results", [entry["result"]] if entry["result"] else [])
    database.insert(connection, "members", members_of(entry))
    database.insert(connection, "banks", entry["banks"])
    relabel = f"UPDATE banks SET (name, source, origin, shortest) = ({LABELS_OF_BANK}) WHERE id = ?"
    connection.executemany(relabel, [(row["id"], row["id"]) for row in entry["banks"]])


def members_of(entry: Entry) -> list[Row]:
    return [row | {"key": entry["key"], "position": position} for position, row in enumerate(entry["banks"])]


def stamped(entry: Entry) -> Entry:
    """The entry, with the release and the time in its provenance."""
    stamp = {"release": __version__, "stored": datetime.now(UTC).isoformat(timespec="seconds")}
    return {**entry, "provenance": stamp | entry["provenance"]}
