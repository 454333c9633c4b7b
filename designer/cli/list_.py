"""`designer list`: query the catalog."""

import argparse
import csv
import io
import json
from collections.abc import Sequence

from designer.banks.labels import printable, spreadsheet_text
from designer.catalog.coverage import explain_empty
from designer.catalog.query import Condition, Query, column_named, columns_of, find, parse_condition
from designer.catalog.schema import Row
from designer.catalog.store import Catalog, visible
from designer.cli.common import YES, add_catalog, progress
from designer.cli.streams import print_document
from designer.errors import InputError

# Option: its column, its operator, its placeholder and its help.
_NUMBERS = {
    "moments": ("moments", ">=", "V", "at least V vanishing moments"),
    "sum_rules": ("sum_rules", ">=", "M", "at least M sum rules"),
    "generators": ("generators", "<=", "R", "at most R high-pass filters"),
    "min_length": ("length", ">=", "N", "length N or more"),
    "max_length": ("length", "<=", "N", "length N or less"),
    "dilation": ("dilation", "=", "D", "dilation D"),
}
_EQUAL = ("symmetric", "principle", "lowpass", "shortest")
_NAME_OR_LABEL = "name/label"
_SHOWN = {
    "banks": "id principle dilation symmetric moments sum_rules generators length sobolev shortest name",
    "results": "key kind principle dilation symmetric lowpass generators moments sum_rules status length lower_bound",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"The columns of banks: {', '.join(columns_of('banks'))}."
    for option, (_, _, placeholder, summary) in _NUMBERS.items():
        parser.add_argument(f"--{option.replace('_', '-')}", type=int, metavar=placeholder, help=summary)
    parser.add_argument("--symmetric", action=argparse.BooleanOptionalAction, help="symmetric banks, or the others")
    parser.add_argument("--principle", choices=("uep", "oep", "mep", "mixed-oep"), help="the identity that holds")
    parser.add_argument("--lowpass", metavar="bspline:M", help="banks on this B-spline")
    parser.add_argument("--shortest", action="store_const", const=True, help="banks that a search proved shortest")
    add = parser.add_argument
    add("--where", action="append", default=[], metavar="TEST", help="such as 'sobolev>2.5' or 'name~dhrs'; repeatable")
    add("--sort", type=_words, default=[], metavar="COLUMNS", help="such as length,sobolev:desc")
    add("--pareto", type=_words, default=[], metavar="COLUMNS", help="the front of, say, length,moments or length:max")
    add("--limit", type=int, metavar="N", help="the first N rows")
    add("--columns", type=_words, metavar="COLUMNS", help="the columns to print")
    add("--results", action="store_true", help="list the stored searches, not the banks")
    add("--csv", action="store_true", help="print CSV")
    add_catalog(parser)


def _words(text: str) -> list[str]:
    return text.split(",")


def run(arguments: argparse.Namespace) -> int:
    query = _query(arguments)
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
        asked = [word.partition(":")[0] for word in (*query.sort, *query.pareto)] + [c.column for c in query.conditions]
        *usual, last = _SHOWN[query.table].split()
        extra = [column for word in asked if (column := column_named(query.table, word)) != last]
        columns = chosen or list(dict.fromkeys([*usual, *extra, last]))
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
    if not rows:
        say = progress if arguments.json or arguments.csv else print
        missing = f": there is no file {catalog.path} yet" if arguments.catalog and not catalog.path.exists() else ""
        say(f"No {query.table[:-1]} matches{missing}.")
        if query.table == "banks" and not (query.pareto and find(visible(catalog), Query("banks", query.conditions))):
            say("\n".join(explain_empty(visible(catalog), query.conditions)))
    return YES


def _query(arguments: argparse.Namespace) -> Query:
    table, given = "results" if arguments.results else "banks", vars(arguments)
    if arguments.csv and arguments.json:
        raise InputError("choose one of --csv and --json")
    for option in (*_NUMBERS, "limit"):
        if given[option] is not None and not (1 if option == "limit" else 0) <= given[option] < 10**9:
            raise InputError(f"--{option.replace('_', '-')} is out of range: {given[option]}")
    conditions = [Condition(column, sign, given[option]) for option, (column, sign, _, _) in _NUMBERS.items()]
    conditions += [Condition(column, "=", given[column]) for column in _EQUAL]
    conditions = [condition for condition in conditions if condition.value is not None]
    if arguments.lowpass and table == "banks" and not arguments.lowpass.startswith("bspline:"):
        raise InputError("--lowpass takes bspline:M; other low-pass filters are named only in `list --results`")
    conditions += [parse_condition(table, text) for text in arguments.where]
    return Query(table, conditions, arguments.sort, arguments.pareto, arguments.limit)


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
        return f"{value:.1e}" if column == "residual" else f"{value:.4f}"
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
