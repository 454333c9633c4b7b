"""Storing what was found, so that a catalog that takes no writes costs no result."""

import json
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from designer.banks.bank import Bank
from designer.catalog.database import Unavailable
from designer.catalog.load import ids_named
from designer.catalog.store import Catalog, CatalogLike, opened, writable
from designer.errors import InputError, quoted
from designer.proofs.result import Result

if TYPE_CHECKING:
    from designer.pairs.pair import Pair


def probed(place: CatalogLike, warn: Callable[[str], None]) -> Catalog:
    """The catalog, after a trial write whose failure is told before the work. A file that is no catalog is refused."""
    catalog = opened(place)
    try:
        writable(catalog)
    except Unavailable as error:
        warn(f"{error}. The work goes on, but its result may not be stored.")
    return catalog


def store_or_explain(catalog: Catalog, found: "Result | Bank | Pair") -> str | None:
    """Stores a result, a constructed bank or a designed pair. If that fails, returns a sentence that says so."""
    try:
        if isinstance(found, Result):
            catalog.add_result(found)
        elif isinstance(found, Bank):
            catalog.add_bank(found, "construct")
        else:
            catalog.add_pair(found, "pair")
    except (InputError, OSError) as error:
        what = f"{type(found).__name__.lower()} {found.id or ''}".strip()
        return f"the {what} was not stored: {error}."
    return None


def name_clash(catalog: Catalog, named: "Bank | Pair") -> str | None:
    """A sentence, if the name stands for something else too. It may then be ambiguous, or one hides the other."""
    if not named.name:
        return None
    try:
        others = ids_named(named.name, catalog) - {named.id}
    except (InputError, OSError):
        return None  # Storing has told why the catalog cannot be used.
    if not others:
        return None
    return f"the name {quoted(named.name)} also stands for another bank or pair; the id {named.id} always finds this"


def rescued(document: dict[str, Any]) -> str | None:
    """The name of a new temporary file that holds the document, if one can be written."""
    name = None
    try:
        handle, name = tempfile.mkstemp(prefix="designer-", suffix=".json")
        with open(handle, "w", encoding="utf-8") as file:
            json.dump(document, file)
    except OSError:
        if name:
            with suppress(OSError):
                os.remove(name)
        return None
    return name
