"""Dual trees in a catalog. A pair is an entry with a document, and no rows are derived from it.

The shipped ones are in catalogs/pairs.json, which scripts/regenerate_pairs.py writes.
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from functools import cache
from typing import TYPE_CHECKING, Any

from designer.catalog.entries import digest
from designer.catalog.filters import Filters
from designer.catalog.query import in_order, name_and_way
from designer.catalog.schema import Entry, Row
from designer.catalog.store import shipped_folder
from designer.catalog.tables import Tables
from designer.errors import PAIR_KIND, InputError, PairGiven, quoted

if TYPE_CHECKING:
    from designer.pairs.pair import Pair

COLUMNS = ("id", "generators", "moments", "length", "leakage", "swing", "sobolev", "shipped", "name", "label")
_FILTERS = ("moments", "generators", "min_length", "max_length", "sort", "limit")


def pair_entry(pair: Pair, origin: str) -> Entry:
    document = pair.to_json() | {"id": pair.id}
    key = digest(document)
    return Entry(key=key, task=PAIR_KIND, origin=origin, provenance={}, document=document, banks=[], result=None)


def rebuilt_pair(document: dict[str, Any], origin: str) -> tuple[Entry, list[str]]:
    """The entry of a stored pair, made afresh, and its faults."""
    from designer.mending.validity import is_valid
    from designer.pairs.pair import Pair

    pair = Pair.from_json(document)
    faults = [f"tree {n} does not satisfy its identity" for n, tree in enumerate(pair.trees, 1) if not is_valid(tree)]
    return pair_entry(pair, origin), faults


def raise_if_pair(reference: str, catalogs: list[Tables]) -> None:
    """Raises PairGiven if a stored pair has this name, or this id or its first four digits or more."""
    for tables in catalogs:
        documents = list(_documents(tables))
        found = [each for each in documents if each.get("name") == reference]
        if not found and len(reference) >= 4:
            found = [each for each in documents if str(each.get("id")).startswith(reference)]
        ids = sorted({str(each.get("id")) for each in found})
        if len(ids) > 1:
            raise InputError(f"{quoted(reference)} fits several pairs; give one id: {', '.join(ids[:5])}")
        if found:
            raise PairGiven(found=found[0])


def pair_ids(name: str, catalogs: list[Tables]) -> set[str]:
    return {str(each.get("id")) for tables in catalogs for each in _documents(tables) if each.get("name") == name}


def pair_names(catalogs: list[Tables]) -> list[str]:
    return [each["name"] for tables in catalogs for each in _documents(tables) if isinstance(each.get("name"), str)]


def pair_rows(catalogs: list[Tables], filters: Filters) -> list[Row]:
    """The rows of the pairs that pass the filters, by generators, moments and length unless these sort them."""
    # The command gives False where that flag is absent.
    filters = replace(filters, interpolating=filters.interpolating or None)
    for field in fields(filters):
        if field.name not in _FILTERS and getattr(filters, field.name) != field.default:
            allowed = ", ".join(f"--{name.replace('_', '-')}" for name in _FILTERS)
            raise InputError(f"--{field.name.replace('_', '-')} is for banks; pairs are selected by {allowed}")
    order = [name_and_way(text) for text in filters.sort]
    check_columns(column for column, _ in order)
    rows = []
    for row in _measured_rows(catalogs):
        has_moments = (row["moments"] or 0) >= (filters.moments or 0)
        has_length = (filters.min_length or 0) <= row["length"] <= _or_any(filters.max_length)
        if has_moments and has_length and row["generators"] <= _or_any(filters.generators):
            rows.append(row)
    return in_order(rows, order)[: filters.limit]


def check_columns(names: Iterable[str]) -> None:
    if not set(names) <= set(COLUMNS):
        raise InputError(f"the columns of pairs are {', '.join(COLUMNS)}")


def _or_any(limit: int | None) -> float:
    if limit is None:
        return math.inf
    return limit


def _measured_rows(catalogs: list[Tables]) -> list[Row]:
    """A row for each pair, measured from its taps. Of a pair's entries, the first with a name stands for it."""
    from designer.pairs.pair import Pair

    rows: dict[str, Row] = {}
    for tables in catalogs:
        for document in _documents(tables):
            pair = Pair.from_json(document)
            if pair.id in rows and rows[pair.id]["name"]:
                continue
            cells = pair.properties | {"shipped": tables.shipped}
            for column in ("id", "generators", "length", "leakage", "name", "label"):
                cells[column] = getattr(pair, column)
            rows[pair.id] = {column: cells[column] for column in COLUMNS}
    return sorted(rows.values(), key=lambda row: (row["generators"], row["moments"] or 0, row["length"], row["id"]))


def _documents(tables: Tables) -> Iterator[dict[str, Any]]:
    if tables.shipped:
        yield from _shipped_documents()
    for row in tables.select("SELECT key FROM entries WHERE task = ? ORDER BY key", [PAIR_KIND]):
        yield tables.document(row["key"])


@cache
def _shipped_documents() -> list[dict[str, Any]]:
    return list(json.loads((shipped_folder() / "pairs.json").read_bytes()))
