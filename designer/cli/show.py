"""`designer show`: a bank, its properties and what is proved of it."""

import argparse
from textwrap import indent
from typing import Any

from designer.banks.bank import Bank, lattice_of
from designer.banks.dilations import matrix_text
from designer.banks.labels import printable
from designer.catalog.entries import question_text
from designer.catalog.load import load_all, results_of
from designer.catalog.store import Catalog
from designer.cli.common import YES, add_catalog, print_json, progress
from designer.cli.reading import BANK_HELP, add_pair, add_reading, reading_options
from designer.display.text import bank_text, labels_text, verdict_text
from designer.errors import PairGiven
from designer.formats.banks.reading import Reading
from designer.proofs.result import Result

_RESULTS_SHOWN = 3
_STATED = ("spec", "status", "length", "lower_bound", "searched", "existence", "optimum", "notes", "provenance")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bank", metavar="BANK", help=BANK_HELP)
    add_pair(parser)
    add_catalog(parser)
    add_reading(parser)


def run(arguments: argparse.Namespace) -> int:
    catalog = Catalog(arguments.catalog)
    try:
        loaded = load_all(arguments.bank, catalog, listener=_tell, **reading_options(arguments))
    except PairGiven as given:
        from designer.cli import on_pairs

        return on_pairs.show(given, arguments)
    banks = [(bank, results_of(bank.id, catalog)) for bank in loaded]
    if arguments.json:
        reports = [_report(*found) for found in banks]
        print_json(reports[0] if len(reports) == 1 else reports)
    else:
        print("\n\n".join(_text(*found) for found in banks))
    return YES


def _tell(reading: Reading) -> None:
    for line in reading.lines(taps=False) if reading.source else ():
        progress(line)


def _report(bank: Bank, results: dict[str, Result]) -> dict[str, Any]:
    """Format 1 with more keys, so that the output is itself a bank file."""
    stated = {key: result.to_json() for key, result in results.items()}
    summaries = [{"key": key} | {name: data[name] for name in _STATED} for key, data in stated.items()]
    return {"id": bank.id, "label": bank.label} | bank.to_json() | {"properties": bank.properties, "results": summaries}


def _text(bank: Bank, results: dict[str, Result]) -> str:
    parts = [labels_text(bank, dilation=matrix_text(lattice_of(bank).matrix)), bank_text(bank)]
    for key, result in list(results.items())[:_RESULTS_SHOWN]:
        verdict = "\n".join(map(printable, verdict_text(result).splitlines()))
        parts.append(f"Result {key}: {question_text(result.spec)}\n{indent(verdict, '  ')}")
    if len(results) > _RESULTS_SHOWN:
        parts.append(f"It also answers {len(results) - _RESULTS_SHOWN} more searches; --json has them all.")
    parts.append("`designer catalog result KEY` prints a result's proofs." if results else "No stored search found it.")
    return "\n\n".join(parts)
