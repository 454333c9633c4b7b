"""`designer catalog`: merge, re-verify or dump catalogs, and fetch a stored result."""

import argparse
from collections import Counter
from pathlib import Path

from designer.catalog.store import Catalog, shipped, tables_of, writable
from designer.catalog.tables import Tables
from designer.cli.common import NO, YES, add_catalog, print_json, progress
from designer.errors import PAIR_KIND, InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    summaries = {
        _merge: "add what other catalogs hold and this one lacks, re-verifying it first",
        _verify: "re-check every proof, bank and row",
        _dump: "write the catalog as a folder of diffable text",
        _result: "print a stored result with its proofs, for `designer check`",
    }
    commands = {}
    for action, summary in summaries.items():
        name = action.__name__.removeprefix("_")
        command = commands[name] = actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(action=action)
        add_catalog(command)
        command.add_argument("--json", action="store_true", default=argparse.SUPPRESS, help="print one JSON value")
    commands["merge"].add_argument("sources", nargs="+", metavar="SOURCE", help="a catalog file, or a dumped folder")
    commands["verify"].add_argument("--shipped", action="store_true", help="verify the shipped catalog")
    commands["dump"].add_argument("--output", required=True, metavar="FOLDER", help="new, or an earlier dump")
    commands["result"].add_argument("key", metavar="KEY", help="a key from `designer list --results`")


def run(arguments: argparse.Namespace) -> int:
    return int(arguments.action(arguments))


def _existing(path: str | None) -> Tables:
    tables = tables_of(path)
    if not tables.path.exists():
        raise InputError(f"there is no catalog at {tables.path}")
    return tables


def _merge(arguments: argparse.Namespace) -> int:
    from designer.catalog.upkeep import merge

    sources = [_existing(path) for path in arguments.sources]
    for source in sources:
        source.check_whole()
    target = tables_of(writable(arguments.catalog))
    counts, faults = Counter[str](), []
    for source in sources:
        progress(f"merging {source.path}")
        for key, added, found in merge(source, target):
            counts["added" if added else "refused" if found else "present"] += 1
            faults += [f"{source.path}, entry {key}: {fault}" for fault in found]
    report = {name: counts[name] for name in ("added", "present", "refused")} | {"banks": target.count("banks")}
    summary = "Added {added} entries; {present} were there already, {refused} failed. The catalog has {banks} banks."
    return _conclude(arguments, report, faults, summary.format(**report))


def _verify(arguments: argparse.Namespace) -> int:
    from designer.catalog.upkeep import entry_faults, stray_rows

    if arguments.shipped and arguments.catalog:
        raise InputError("choose one of --shipped and --catalog")
    tables = shipped() if arguments.shipped else _existing(arguments.catalog)
    faults, entries = stray_rows(tables), tables.rows("entries")
    for number, entry in enumerate(entries, 1):
        faults += [f"entry {entry['key']}: {fault}" for fault in entry_faults(tables, entry)]
        if number % 25 == 0:
            progress(f"checked {number} of {len(entries)} entries")
    verdict = f"{len(faults)} faults" if faults else "no fault"
    sizes = _sizes(tables)
    return _conclude(arguments, sizes, faults, f"Re-verified {_sizes_text(sizes)}: {verdict}.")


def _dump(arguments: argparse.Namespace) -> int:
    tables = _existing(arguments.catalog)
    tables.check_whole()
    tables.dump(Path(arguments.output))
    sizes = _sizes(tables)
    return _conclude(arguments, sizes, [], f"Wrote {_sizes_text(sizes)}.")


def _result(arguments: argparse.Namespace) -> int:
    print_json(Catalog(arguments.catalog).result(arguments.key).to_json())
    return YES


def _sizes(tables: Tables) -> dict[str, int]:
    sizes = {table: tables.count(table) for table in ("banks", "results")}
    pairs = tables.select("SELECT key FROM entries WHERE task = ?", [PAIR_KIND])
    if pairs:
        sizes["pairs"] = len(pairs)
    return sizes


def _sizes_text(sizes: dict[str, int]) -> str:
    *first, last = (f"{count} {name}" for name, count in sizes.items())
    return f"{', '.join(first)} and {last}"


def _conclude(arguments: argparse.Namespace, report: dict[str, int], faults: list[str], summary: str) -> int:
    if arguments.json:
        print_json({**report, "faults": faults})
    else:
        print("\n".join([*faults, summary]))
    return NO if faults else YES
