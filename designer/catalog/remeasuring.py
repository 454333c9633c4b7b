"""Catalogs before format 3 may hold wrong measures of rounded banks. Those rows are measured again from their taps."""

import json
import sqlite3
from collections.abc import Callable
from functools import lru_cache

from designer.catalog.schema import MEASURED, Row

_ROUNDED = "SELECT id, min(key), position FROM main.banks JOIN members USING (id) WHERE residual > 1e-45 GROUP BY id"

Documents = Callable[[str], str | bytes | None]
"""From an entry's key to its JSON."""


def corrections(connection: sqlite3.Connection, documents: Documents) -> list[Row]:
    """The right row of each rounded bank. One whose document is damaged is left to `catalog verify`."""
    rows = []
    for bank_id, key, position in connection.execute(_ROUNDED).fetchall():
        row = _fresh_row(documents(key), position)
        if row and row["id"] == bank_id:
            rows.append(row)
    return rows


def apply(connection: sqlite3.Connection, rows: list[Row]) -> None:
    """Writes the rows' measures to the table of banks that the connection sees. Their names and claims stay."""
    sql = f"UPDATE banks SET {', '.join(f'{column} = ?' for column in MEASURED)} WHERE id = ?"
    for row in rows:
        cells = [json.dumps(row[column]) if kind is list else row[column] for column, kind in MEASURED.items()]
        connection.execute(sql, [*cells, row["id"]])


@lru_cache(maxsize=4096)
def _fresh_row(document: str | bytes | None, position: int) -> Row | None:
    # Listing must start fast, so the arithmetic loads only if there is such a row.
    from designer.catalog.entries import entry_of

    try:
        return entry_of(json.loads(document or ""), "import")["banks"][position]
    except (ValueError, TypeError, LookupError, RecursionError):
        return None
