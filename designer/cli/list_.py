"""`designer list`: query the catalog."""

import argparse
import csv
import io
import json
from collections.abc import Sequence
from dataclasses import replace

from designer.banks.labels import printable, spreadsheet_text
from designer.catalog.coverage import explain_empty
from designer.catalog.filters import LEFT_OUT, Filters
from designer.catalog.query import Query, column_named, columns_of, find
from designer.catalog.schema import Row
from designer.catalog.store import Catalog, visible
from designer.cli.common import YES, add_catalog, print_json, progress
from designer.cli.filters import add_filters, filter_options
from designer.cli.streams import print_document
from designer.errors import InputError

_NAME_OR_LABEL = "name/label"
_SHOWN = {
    "banks": "id principle dilation matrix rational symmetric moments sum_rules generators length sobolev "
    "shortest name",
    "pairs": "id generators moments length leakage swing sobolev name",
    "results": "key kind principle dilation matrix lowpass_group symmetric lowpass generators moments sum_rules "
    "dual_moments demands status length lower_bound",
}
_RARE = ("matrix", "lowpass_group", "rational", "demands", "dual_moments")
"""Shown only where a row has one."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"The columns of banks: {', '.join(columns_of('banks'))}."
    add_filters(parser)
    add = parser.add_argument
    add("--columns", type=_words, metavar="COLUMNS", help="the columns to print")
    add("--results", action="store_true", help="list the stored searches, not the banks")
    add("--pairs", action="store_true", help="list the dual trees, not the banks")
    add("--csv", action="store_true", help="print CSV")
    add_catalog(parser)


def _words(text: str) -> list[str]:
    return text.split(",")


def run(arguments: argparse.Namespace) -> int:
    if arguments.csv and arguments.json:
        raise InputError("choose one of --csv and --json")
    filters = Filters(**filter_options(arguments))
    if arguments.pairs:
        return _list_pairs(arguments, filters)
    query = filters.query("results" if arguments.results else "banks")
    chosen = [column_named(query.table, word) for word in arguments.columns or ()]
    catalog = Catalog(arguments.catalog)
    rows = find(visible(catalog), query)
    if arguments.json:
        # A line a row: easy to read, and many times faster than indented JSON.
        lines = (json.dumps({c: row[c] for c in ("id", *chosen)} if chosen else row) for row in rows)
        print("[" + ",\n ".join(lines) + "]")
    elif arguments.csv:
        _print_csv(rows, chosen or list(columns_of(query.table)))
    elif rows:
        columns = chosen or _usual_columns(query, rows)
        if query.table == "banks" and not chosen:
            # The other columns say what a label does, so it only stands in for a missing name.
            rows = [row | {_NAME_OR_LABEL: row["name"] or row["label"]} for row in rows]
            columns[-1] = _NAME_OR_LABEL
        _print_table(rows, columns)
        if {"sobolev", "dual_sobolev", "approximation_order"} & set(columns):
            progress("Exponents and orders are lower bounds where the shifts are unstable; `designer show` tells.")
    if rejected := [key for tables in visible(catalog) for key in tables.rejected()]:
        progress(
            f"{len(rejected)} stored result(s) do not hold, and no claim rests on them; see `designer catalog verify`."
        )
    say = progress if rows or arguments.json or arguments.csv else print
    if not rows:
        missing = f": there is no file {catalog.path} yet" if arguments.catalog and not catalog.path.exists() else ""
        say(f"No {query.table[:-1]} matches{missing}.")
        if query.table == "banks" and not (query.pareto and find(visible(catalog), replace(query, pareto=()))):
            say("\n".join(explain_empty(visible(catalog), query.conditions, query.demands)))
        if any(condition.column in ("name", "id") for condition in query.conditions):
            say("Dual trees are listed by --pairs.")
    if not (rows and (arguments.json or arguments.csv)) and (hidden := filters.hidden(visible(catalog), query.table)):
        say(LEFT_OUT.format(hidden))
    return YES


def _list_pairs(arguments: argparse.Namespace, filters: Filters) -> int:
    from designer.catalog.pairs import COLUMNS, check_columns, pair_rows
    from designer.pairs.text import NOT_PROVED

    if arguments.results:
        raise InputError("choose one of --pairs and --results")
    columns = arguments.columns or list(COLUMNS)
    check_columns(columns)
    rows = pair_rows(visible(Catalog(arguments.catalog)), filters)
    if arguments.json:
        print_json([{column: row[column] for column in ("id", *columns)} for row in rows])
    elif arguments.csv:
        _print_csv(rows, columns)
    elif rows:
        _print_table(rows, arguments.columns or _SHOWN["pairs"].split())
    else:
        print("No pair matches.")
    if rows:
        progress(NOT_PROVED)
    return YES


def _usual_columns(query: Query, rows: Sequence[Row]) -> list[str]:
    asked = [word.partition(":")[0] for word in (*query.sort, *query.pareto)] + [c.column for c in query.conditions]
    *usual, last = _SHOWN[query.table].split()
    extra = [column for word in asked if (column := column_named(query.table, word)) not in (last, "dimension")]
    columns = dict.fromkeys([*usual, *extra, last])
    return [column for column in columns if column not in _RARE or any(row[column] for row in rows)]


def _print_table(rows: Sequence[Row], columns: list[str]) -> None:
    lines = [columns, *([_shown(column, row[column]) for column in columns] for row in rows)]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    numeric = [any(type(row[column]) in (int, float) for row in rows) for column in columns]
    layout = "  ".join(f"{{:{'>' if right else '<'}{width}}}" for width, right in zip(widths, numeric, strict=True))
    print("\n".join(layout.format(*cells).rstrip() for cells in lines))


def _shown(column: str, value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "-" if column == "shortest" else "no"
    if isinstance(value, float):
        return f"{value:.1e}" if column == "residual" else str(value)
    if isinstance(value, list):
        return ",".join(map(str, value)) or "-"
    return "-" if value is None else printable(str(value))


def _print_csv(rows: Sequence[Row], columns: list[str]) -> None:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_csv_cell(row[column]) for column in columns] for row in rows)
    print_document(text.getvalue())


def _csv_cell(value: object) -> object:
    if isinstance(value, list):
        return " ".join(map(str, value))
    return spreadsheet_text(value) if isinstance(value, str) else value
