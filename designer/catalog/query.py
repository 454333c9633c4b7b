"""Filters, orders and Pareto fronts over the rows of one or more catalogs."""

import difflib
import math
import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from designer.banks.demands import NO_DEMANDS, Demands
from designer.catalog.database import LABEL_SQL
from designer.catalog.schema import KEYS, TABLES, Row
from designer.catalog.tables import Tables
from designer.errors import InputError, quoted

_USUAL_ORDER = {
    "banks": "dimension rational dilation matrix moments length generators sobolev:desc id",
    "results": "dimension kind:desc dilation matrix principle:desc symmetric:desc lowpass generators moments key",
}
_MORE_IS_BETTER = ("moments", "sum_rules", "sobolev", "approximation_order", "symmetric", "shortest", "_bound")
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class Condition(NamedTuple):
    """A column, one of = != < <= > >= ~ (contains), and a value; None stands for an empty cell."""

    column: str
    operator: str
    value: Any


@dataclass(frozen=True)
class Query:
    """`sort` holds COLUMN or COLUMN:desc; `pareto` holds COLUMN, COLUMN:min or COLUMN:max.

    A bank must meet the `demands`, and a result must have asked for as much.
    """

    table: str = "banks"
    conditions: Sequence[Condition] = ()
    sort: Sequence[str] = ()
    pareto: Sequence[str] = ()
    limit: int | None = None
    demands: Demands = NO_DEMANDS


def columns_of(table: str) -> dict[str, type]:
    if table not in _USUAL_ORDER:
        raise InputError(f'the table must be "banks" or "results", not {quoted(table)}')
    return TABLES[table] | {"shipped": bool} | ({"label": str} if table == "banks" else {})


def column_named(table: str, text: str) -> str:
    """The only way by which a user's word gets into SQL."""
    columns, name = columns_of(table), text.strip().replace("-", "_")
    if name not in columns:
        close = difflib.get_close_matches(name, columns, 1)
        hint = f"did you mean {close[0]}?" if close else f"the columns are {', '.join(columns)}"
        raise InputError(f"{table} have no column {quoted(text)}; {hint}")
    return name


def parse_condition(table: str, text: str) -> Condition:
    """
    >>> parse_condition("banks", "sobolev >= 2.5")
    Condition(column='sobolev', operator='>=', value=2.5)
    """
    if not (match := re.fullmatch(r"([\w\s-]+)(<=|>=|!=|==|[=<>~])(.*)", text, re.DOTALL)):
        raise InputError(f"cannot read the condition {quoted(text)}; write it like 'length<=14' or 'name~spline'")
    column, sign, word = column_named(table, match[1]), match[2].replace("==", "="), match[3].strip()
    kind = columns_of(table)[column]
    if not word and sign in ("=", "!="):
        return Condition(column, sign, None)
    try:
        if sign == "~" or kind is str:
            return Condition(column, sign, word)
        if kind is bool:
            return Condition(column, sign, _FLAGS[word.lower()])
        if kind is list and sign in ("=", "!="):
            return Condition(column, sign, [int(part) for part in word.strip("[]()").replace(",", " ").split()])
        if kind is not list and math.isfinite(number := float(word)):
            return Condition(column, sign, number)
    except (KeyError, ValueError):
        pass
    wanted = {bool: "true or false", list: "= or != and whole numbers"}.get(kind, "a number")
    raise InputError(f"the condition {quoted(text)} needs {wanted}")


def find(catalogs: Sequence[Tables], query: Query) -> list[Row]:
    """The rows that match, each once, with `shipped` true for those that came from the shipped catalog."""
    table, key = query.table, KEYS[query.table]
    order = [_directed(table, text, ("asc", "desc")) for text in (*query.sort, *_USUAL_ORDER[table].split())]
    aims = [_aim(table, text) for text in query.pareto]
    tests = [_sql(table, condition) for condition in query.conditions]
    clauses = f"WHERE {' AND '.join(['1', *(test for test, _ in tests)])}"
    values = [value for _, value in tests]
    # SQL would order lists as text.
    can_order = all(columns_of(table)[column] is not list for column, _ in order)
    if query.limit is not None and can_order and not aims and not query.demands:
        clauses += f" ORDER BY {', '.join(f'{column} {way} NULLS LAST' for column, way in order)} LIMIT ?"
        values.append(query.limit)
    derived = f", {LABEL_SQL} AS label" if table == "banks" else ""
    found: dict[str, Row] = {}
    for catalog in catalogs:
        source, rejected = catalog.trusted(table)
        sql = f"SELECT * FROM (SELECT *, ? AS shipped{derived} FROM {source}) {clauses}"
        for row in catalog.select(sql, [catalog.shipped, *rejected, *values]):
            if not query.demands or _has_demands(catalog, row, query):
                _combine(found.setdefault(row[key], row | {"shipped": catalog.shipped}), row)
    rows = pareto_front(list(found.values()), aims) if aims else list(found.values())
    return in_order(rows, order)[: query.limit]


def in_order(rows: list[Row], order: Sequence[tuple[str, str]]) -> list[Row]:
    """The rows sorted by each column in turn, downward where its way is "desc". Empty cells come last."""
    for column, way in reversed(order):
        filled = [row for row in rows if row[column] is not None]
        filled.sort(key=operator.itemgetter(column), reverse=way == "desc")
        rows = filled + [row for row in rows if row[column] is None]
    return rows


def _has_demands(catalog: Tables, row: Row, query: Query) -> bool:
    if query.table == "results":
        return Demands.from_text(row["demands"]).imply(query.demands)
    if not query.demands.are_linear:
        return True
    # Listing must start fast, so the arithmetic loads on use.
    from designer.catalog.responses import meets

    return meets(catalog, row, query.demands)


def _combine(kept: Row, other: Row) -> None:
    """A bank that two catalogs hold keeps the name and the proof that either has."""
    for column in ("name", "source", "shortest"):
        if column in kept:
            kept[column] = kept[column] or other[column]


def _sql(table: str, condition: Condition) -> tuple[str, object]:
    column = column_named(table, condition.column)
    sign = {"=": "IS", "!=": "IS NOT", "<": "<", "<=": "<=", ">": ">", ">=": ">=", "~": ""}[condition.operator]
    return f"{column} {sign} ?" if sign else f"instr(lower({column}), lower(?))", condition.value


def name_and_way(text: str, ways: tuple[str, str] = ("asc", "desc")) -> tuple[str, str]:
    """The two parts of COLUMN:WAY. The way may be left out."""
    name, _, way = text.strip().partition(":")
    if way not in ("", *ways):
        raise InputError(f"cannot read {quoted(text)}; write COLUMN, COLUMN:{ways[0]} or COLUMN:{ways[1]}")
    return name, way


def _directed(table: str, text: str, ways: tuple[str, str]) -> tuple[str, str]:
    name, way = name_and_way(text, ways)
    return column_named(table, name), way


def _aim(table: str, text: str) -> tuple[str, int]:
    column, way = _directed(table, text, ("min", "max"))
    if columns_of(table)[column] not in (int, float, bool):
        raise InputError(f"a Pareto front needs numbers, and {column} is not one")
    return column, -1 if (way == "max" if way else column.endswith(_MORE_IS_BETTER)) else 1


def pareto_front(rows: Sequence[Row], aims: Sequence[tuple[str, int]]) -> list[Row]:
    """The rows that no other beats, where each aim is a column and the sign with which it is minimised.

    Each dilation matrix has a front of its own, and so have the rational banks.
    """
    kinds: dict[object, list[Row]] = {}
    for row in rows:
        kinds.setdefault((row.get("matrix"), row.get("rational")), []).append(row)
    return [row for rivals in kinds.values() for row in _front(rivals, aims)]


def _front(rows: Sequence[Row], aims: Sequence[tuple[str, int]]) -> list[Row]:
    ties: dict[tuple[float, ...], list[Row]] = {}
    for row in rows:
        if all(row[column] is not None for column, _ in aims):
            ties.setdefault(tuple(sign * row[column] for column, sign in aims), []).append(row)
    front: list[tuple[float, ...]] = []
    # In this order a point comes after every point that beats it.
    for costs in sorted(ties):
        if not any(all(map(operator.le, better, costs)) for better in reversed(front)):
            front.append(costs)
    return [row for costs in front for row in ties[costs]]
