"""Re-verifying and merging catalogs. Both trust the documents' taps and certificates only, never a stored row."""

import math
from collections.abc import Iterator

from designer.banks.bank import Bank
from designer.catalog.entries import entry_of
from designer.catalog.pairs import rebuilt_pair
from designer.catalog.schema import MEASURED, TABLES, Entry, Row
from designer.catalog.tables import LABELS_OF_BANK, Tables, members_of
from designer.errors import PAIR_KIND, InputError
from designer.mending.upgrade import check_any_format
from designer.mending.validity import is_valid

_STRAYS = {
    "the bank {} belongs to no entry": "SELECT id FROM banks EXCEPT SELECT id FROM members",
    **{
        f"the row {{}} of {table} belongs to no entry": f"SELECT key FROM {table} EXCEPT SELECT key FROM entries"
        for table in ("results", "members", "documents")
    },
}


def stray_rows(tables: Tables) -> list[str]:
    """The faults that belong to no entry. A file that SQLite finds damaged raises InputError."""
    tables.check_whole("integrity_check")
    return [fault.format(*row.values()) for fault, sql in _STRAYS.items() for row in tables.select(sql)]


def entry_faults(tables: Tables, stored: Row) -> list[str]:
    """Re-check one row of `entries`: its proofs, its banks, and every row derived from it."""
    entry, faults = rebuilt(tables, stored)
    if entry is None:
        return faults
    key = [stored["key"]]
    faults += _differences("entries", [stored], [dict(entry)])
    results = [entry["result"]] if entry["result"] else []
    faults += _differences("results", tables.select("SELECT * FROM results WHERE key = ?", key), results)
    members = tables.select("SELECT * FROM members WHERE key = ? ORDER BY position", key)
    faults += _differences("members", members, members_of(entry))
    for row in entry["banks"]:
        labels = next(iter(tables.select(LABELS_OF_BANK, [row["id"]])), {})
        faults += _differences("banks", tables.select("SELECT * FROM banks WHERE id = ?", [row["id"]]), [row | labels])
    return faults


def rebuilt(tables: Tables, stored: Row) -> tuple[Entry | None, list[str]]:
    """An entry made afresh from its document, and the document's faults."""
    try:
        document = tables.document(stored["key"])
        if document.get("kind") == PAIR_KIND:
            entry, faults = rebuilt_pair(document, stored["origin"])
            return {**entry, "provenance": stored["provenance"]}, faults
        if "spec" in document:
            faults = check_any_format(document)
        else:
            faults = [] if is_valid(Bank.from_json(document)) else ["the bank does not satisfy its identity"]
        return {**entry_of(document, stored["origin"]), "provenance": stored["provenance"]}, faults
    except InputError as error:
        return None, [str(error)]


def _differences(table: str, stored: list[Row], fresh: list[Row]) -> list[str]:
    if len(stored) != len(fresh):
        return [f"{table} has {len(stored)} rows for it, and should have {len(fresh)}"]
    return [
        f"{table}.{column} is {old[column]!r}, and should be {new[column]!r}"
        for old, new in zip(stored, fresh, strict=True)
        for column in TABLES[table]
        if not _agree(column, old[column], new[column])
    ]


def _agree(column: str, stored: object, fresh: object) -> bool:
    # A row of format 1 states no such bound.
    if column == "generators_bound" and stored is None:
        return True
    if MEASURED.get(column) is not float or not isinstance(stored, float) or not isinstance(fresh, float):
        return stored == fresh
    # Forms of one bank agree to 30 places, and eigenvalues differ a little from machine to machine.
    if column == "residual":
        return math.isclose(stored, fresh, rel_tol=1e-6, abs_tol=1e-28)
    return math.isclose(stored, fresh, abs_tol=2e-4)


def merge(source: Tables, target: Tables) -> Iterator[tuple[str, bool, list[str]]]:
    """Copy the entries that the target lacks and that re-verify. Yields each key, whether it was added, and faults."""
    for stored in source.rows("entries"):
        entry, faults = (None, []) if target.has(stored["key"]) else rebuilt(source, stored)
        if entry is None or faults or target.has(entry["key"]):
            yield stored["key"], False, faults
        else:
            target.add(entry)
            yield stored["key"], True, []
