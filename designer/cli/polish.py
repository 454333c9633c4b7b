"""designer polish: take a printed table to the nearest true bank."""

import argparse
import json
from typing import Any

from designer.api.files import readings
from designer.banks.bank import Bank
from designer.banks.noise import NEARLY
from designer.cli.common import NO, UNDECIDED, YES, add_catalog, print_json, progress
from designer.cli.reading import BANK_HELP, add_pair, add_reading, label, near_lines, reading_options, telling
from designer.display.text import bank_text
from designer.errors import InputError, PairGiven
from designer.formats.raw.files import write_atomically
from designer.formats.writing.render import SUFFIXES, format_of, render
from designer.mending.near_misses import near_misses
from designer.mending.polish import NoBankNearby, polished


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bank", metavar="BANK", help=BANK_HELP)
    parser.add_argument("--max-move", type=float, metavar="X", help="how far a tap may move (default: by the residual)")
    parser.add_argument("--output", metavar="FILE", help=f"also write the bank to a file: {' '.join(SUFFIXES)}")
    asked = parser.add_argument_group("what the true bank must have, besides what the table has")
    asked.add_argument("--near-misses", action="store_true", help="the moments and sum rules that it is within 1e-7 of")
    asked.add_argument("--moments", type=int, metavar="V", help="at least V vanishing moments in each high-pass filter")
    add_pair(parser)
    add_catalog(parser)
    add_reading(parser)


def run(arguments: argparse.Namespace) -> int:
    try:
        found = readings(arguments.bank, arguments.catalog, **reading_options(arguments))
    except PairGiven as given:
        from designer.cli import on_pairs

        return on_pairs.polish(given, arguments)
    format = format_of(arguments.output) if arguments.output else "json"
    if len(found) > 1 and format != "json":
        raise InputError(f"{len(found)} banks can be written only as JSON")
    say = progress if arguments.json else print
    results: list[dict[str, Any] | None] = []
    status = YES
    for reading in found:
        bank, before = reading.bank, reading.bank.properties["residual"]
        telling()(reading)
        try:
            result = polished(bank, arguments.max_move, arguments.moments, arguments.near_misses)
        except NoBankNearby as refusal:
            say(f"{label(bank.name, bank.id)}: not polished: {refusal}.")
            # A bank far from valid is a plain no; near one, the search may only have failed.
            status = max(status, NO if before >= float(NEARLY) else UNDECIDED)
            results.append(None)
            continue
        after = result.bank.properties["residual"]
        facts = {"moved": result.moved, "kept": list(result.kept), "singular": result.singular, "residual": after}
        facts["zeroed"] = result.zeroed
        results.append(result.bank.to_json() | facts)
        kept = f" Unchanged: {', '.join(result.kept)}." if result.kept else ""
        change = f"residual {before:.1e} to {after:.1e}; no tap moved more than {result.moved:.1e}.{kept}"
        say(f"{label(bank.name, result.bank.id)}: {change}")
        for line in [] if arguments.near_misses else near_lines(near_misses(result.bank)):
            say(line)
        if result.zeroed:
            say(f"{result.zeroed} of the taps were no more than rounding noise, and were taken as zeros.")
        if result.singular:
            say("This is a multiple solution: the residual pins the taps to fewer digits than are written.")
        if not arguments.json:
            print(bank_text(result.bank), end="\n\n" if reading is not found[-1] else "\n")
    value = results if found[0].listed else results[0]
    if arguments.output and status == YES:
        content = json.dumps(value, indent=1).encode() if len(found) > 1 else render(Bank.from_json(results[0]), format)
        write_atomically(arguments.output, content)
    if arguments.json:
        print_json(value)
    return status
