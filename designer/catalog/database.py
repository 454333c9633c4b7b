"""Opening a catalog's SQLite file without ever harming a file that is not one, and moving rows in and out."""

import errno
import json
import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from typing import NoReturn
from urllib.parse import quote

from designer.banks.summary import LABELLED, label_of
from designer.catalog import remeasuring
from designer.catalog.schema import APPLICATION_ID, FORMAT, TABLES, Row, statements, upgrade, views
from designer.errors import InputError
from designer.forks import Turn

_PATIENCE = 120
"""Seconds to wait for another command's write."""
_PROBE_BYTES = 65536
_LEAST_BYTES = 512
"""SQLite's smallest page."""

# Threads take turns, so that none reads the header of a file that another is just making.
_TURN = Turn()
_TYPES = {column: kind for columns in TABLES.values() for column, kind in columns.items()}

LABEL_SQL = f"label_of({', '.join(LABELLED)})"
"""A bank's label. It is not stored, so that its wording is free to change."""


class Unavailable(InputError):
    """The catalog may be sound, but its disk, its permissions or another command's lock are in the way."""


def holds_catalog(path: Path) -> bool:
    """False if the file is missing or empty. The header decides, since SQLite may write to what it opens."""
    try:
        size = path.stat().st_size
    except FileNotFoundError:
        return False
    if not size:
        return False
    application, version = _header(path) if size >= _LEAST_BYTES else _refuse_fragment(path)
    if application != APPLICATION_ID:
        raise InputError(f"{path} is not a catalog: it is another program's SQLite file. It was left untouched")
    check_format(path, version)
    return True


def _header(path: Path) -> tuple[int, int]:
    """The application's id and the format's version.

    Closing a handle of a file drops all of the process's POSIX locks on it, the caller's too. SQLite takes care not to,
    so it reads the header, as of an immutable file: that takes no lock and writes nothing.
    """
    try:
        with closing(_connect(path, "ro&immutable=1")) as connection:
            # Otherwise a file that another command is extending would count as damaged.
            connection.execute("PRAGMA writable_schema = ON")
            (application,) = connection.execute("PRAGMA application_id").fetchone()
            return application, _version(connection)
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorname == "SQLITE_NOTADB":
            raise _not_sqlite(path) from None
        raise


def _refuse_fragment(path: Path) -> NoReturn:
    """Nobody holds a lock on a file that is shorter than any database."""
    if path.read_bytes().startswith(b"SQLite format 3\0"):
        raise damaged(path, "it is cut short")
    raise _not_sqlite(path)


def _not_sqlite(path: Path) -> InputError:
    return InputError(f"{path} is not a catalog, or is damaged: it is not an SQLite file. It was left untouched")


def check_format(path: Path, version: object) -> None:
    if isinstance(version, int) and version > FORMAT:
        raise InputError(f"{path} has catalog format {version}, newer than this release's {FORMAT}: upgrade to open it")
    if version not in range(1, FORMAT + 1):
        raise damaged(path, "it has no format version")


def damaged(path: Path, cause: object) -> InputError:
    return InputError(f"the catalog {path} is damaged ({cause}). It was left untouched")


def in_memory() -> sqlite3.Connection:
    connection = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
    _add_functions(connection)
    connection.executescript(";".join(statements()))
    return connection


@contextmanager
def reading(path: Path, needs_measures: bool = True) -> Iterator[sqlite3.Connection]:
    """A connection that creates and upgrades nothing; a missing file reads as an empty catalog.

    It sees an older format as if it were upgraded. Measuring its rounded banks again takes time, and can be spared.
    """
    with _TURN, _explained(path):
        if holds_catalog(path):
            # Not mode=ro: that could not undo the half-written transaction of a killed command.
            with closing(_connect(path, "rw")) as connection:
                if _has_tables(connection):
                    _see_as_upgraded(connection, needs_measures)
                    connection.execute("PRAGMA query_only = 1")
                    yield connection
                    return
        with closing(in_memory()) as connection:
            yield connection


def _see_as_upgraded(connection: sqlite3.Connection, needs_measures: bool) -> None:
    """Temporary views and tables hide the file's own from this connection."""
    version = _version(connection)
    if version == FORMAT:
        return
    connection.execute("PRAGMA temp_store = MEMORY")
    for statement in views(version):
        connection.execute(statement)
    if needs_measures and (rows := _corrections(connection)):
        connection.execute("CREATE TEMP TABLE copied AS SELECT * FROM banks")
        connection.execute("DROP VIEW IF EXISTS temp.banks")
        connection.execute("ALTER TABLE temp.copied RENAME TO banks")
        remeasuring.apply(connection, rows)


@contextmanager
def writing(path: Path) -> Iterator[sqlite3.Connection]:
    """One transaction, committed if the block ends well. The file is made or upgraded if need be."""
    with _TURN, _explained(path):
        if not holds_catalog(path):
            path.parent.mkdir(parents=True, exist_ok=True)
        with closing(_connect(path, "rwc")) as connection:
            connection.execute("BEGIN IMMEDIATE")
            if not _has_tables(connection):
                for statement in (*statements(), "COMMIT", "BEGIN IMMEDIATE"):
                    connection.execute(statement)
            if (version := _version(connection)) < FORMAT:
                for statement in upgrade(version):
                    connection.execute(statement)
                remeasuring.apply(connection, _corrections(connection))
            yield connection
            connection.execute("COMMIT")


def _corrections(connection: sqlite3.Connection) -> list[Row]:
    def document(key: str) -> str | None:
        found = connection.execute("SELECT json FROM documents WHERE key = ?", [key]).fetchone()
        return found[0] if found else None

    return remeasuring.corrections(connection, document)


def probe(path: Path) -> None:
    """Writes as much as a usual result takes, and undoes it. Only a real write meets a full disk or a closed folder."""
    with writing(path) as connection:
        # With no room in the cache, the pages go to the file before any commit.
        connection.execute("PRAGMA cache_size = 1")
        connection.execute("INSERT INTO documents VALUES ('probe', zeroblob(?))", [_PROBE_BYTES])
        connection.execute("ROLLBACK")
        connection.execute("BEGIN")


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    address = f"{uri_of(path.absolute())}?mode={mode}"
    connection = sqlite3.connect(address, timeout=_PATIENCE, isolation_level=None, uri=True)
    _add_functions(connection)
    return connection


def _add_functions(connection: sqlite3.Connection) -> None:
    def label(*cells: object) -> str:
        return label_of(dict(zip(LABELLED, cells, strict=True)))

    connection.create_function("label_of", len(LABELLED), label, deterministic=True)


def uri_of(path: PurePath) -> str:
    """SQLite refuses a host in a URI, so the server of a Windows network path goes into the path."""
    name = path.as_posix()
    return "file://" + "/" * (not name.startswith("/")) + quote(os.fsencode(name), safe="/:")


def _version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def _has_tables(connection: sqlite3.Connection) -> bool:
    return connection.execute("SELECT 1 FROM sqlite_master").fetchone() is not None


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.DatabaseError as error:
        if getattr(error, "sqlite_errorname", "").startswith(_UNAVAILABLE):
            raise Unavailable(f"cannot use the catalog {path}: {error}") from None
        raise damaged(path, error) from None
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS, errno.ENOSPC, errno.EDQUOT):
            raise
        raise Unavailable(f"cannot use the catalog {path}: {error.strerror}") from None
    except (json.JSONDecodeError, UnicodeDecodeError) as error:
        raise damaged(path, error) from None


_UNAVAILABLE = tuple(
    f"SQLITE_{name}" for name in ("BUSY", "CANTOPEN", "FULL", "IOERR", "PERM", "PROTOCOL", "READONLY", "TOOBIG")
)


def select(connection: sqlite3.Connection, sql: str, values: Sequence[object] = ()) -> list[Row]:
    """The rows of a query, with flags and JSON columns as Python values."""
    cursor = connection.execute(sql, _stored(values))
    columns = [column for column, *_ in cursor.description]
    rows = [dict(zip(columns, found, strict=True)) for found in cursor]
    for column in columns:
        if (kind := _TYPES.get(column)) in (bool, list, dict):
            for row in rows:
                if kind is not bool:
                    row[column] = json.loads(str(row[column]))
                elif row[column] is not None:
                    row[column] = bool(row[column])
    return rows


def insert(connection: sqlite3.Connection, table: str, rows: Iterable[Row]) -> None:
    """Add rows; a row whose key is there already stays as it is."""
    columns = TABLES[table]
    sql = f"INSERT OR IGNORE INTO {table} ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))})"
    connection.executemany(sql, (_stored(map(row.get, columns)) for row in rows))


def _stored(values: Iterable[object]) -> list[object]:
    """The values as SQLite takes them. Every start loads the shipped rows, so this makes no call for a plain value."""
    cells = []
    for value in values:
        if isinstance(value, str):
            if not value.isascii():
                value = storable(value)
        elif isinstance(value, (list, dict)):
            value = json.dumps(value)
        cells.append(value)
    return cells


def storable(text: str) -> str:
    """SQLite refuses the lone surrogates that JSON and file names can hold."""
    return text.encode(errors="backslashreplace").decode()
