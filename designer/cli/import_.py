"""designer import: add the valid banks of some files to the catalog."""

import argparse
from dataclasses import replace
from pathlib import Path

from designer.api.files import readings
from designer.banks.bank import Bank
from designer.banks.summary import counted
from designer.catalog.store import writable
from designer.cli import on_pairs
from designer.cli.common import NO, YES, add_catalog, print_json
from designer.cli.designing import warn_of_name
from designer.cli.reading import (
    add_all,
    add_pair,
    add_reading,
    add_tolerance,
    fits_screen,
    reading_options,
    report_lines,
    summary_lines,
    verdict_lines,
)
from designer.errors import InputError, PairGiven
from designer.mending.diagnosis import examine
from designer.pairs.pair import Pair


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="a file of banks, or a PyWavelets name")
    parser.add_argument("--name", help="the name to store one bank under (default: its own, or else the file's)")
    add_tolerance(parser)
    add_all(parser)
    add_pair(parser)
    add_catalog(parser)
    add_reading(parser)


def run(arguments: argparse.Namespace) -> int:
    # Every file is read before any is stored, so that a bad one leaves the catalog as it was.
    banks: list[Bank | Pair] = []
    read, reports, texts = [], [], []
    for file in arguments.files:
        stem = Path(file).stem.encode(errors="replace").decode()
        try:
            found = readings(file, arguments.catalog, **reading_options(arguments))
        except PairGiven as given:
            pair, report, text = on_pairs.examined(given, arguments.tolerance, arguments.name, stem)
            banks.append(pair)
            reports.append(report | {"file": file})
            texts.append(text)
            continue
        found += [replace(found[0], bank=bank) for bank in found[0].alternatives]
        read += found
        for number, reading in enumerate(found, 1):
            name = arguments.name or reading.bank.name or (f"{stem}-{number}" if len(found) > 1 else stem)
            banks.append(bank := replace(reading.bank, name=name))
            reports.append(examine(bank, arguments.tolerance) | {"assumed": list(reading.assumed), "file": file})
            texts += [*verdict_lines(reports[-1]), *reading.lines(taps=bool(reading.assumed) or len(found) == 1)]
    if arguments.name and len(banks) > 1:
        raise InputError(f"--name is for one bank, but there are {len(banks)}")
    valid = [bank for bank, report in zip(banks, reports, strict=True) if report["valid"]]
    if valid:
        catalog = writable(arguments.catalog)
        for each in valid:
            if isinstance(each, Pair):
                catalog.add_pair(each)
            else:
                catalog.add_bank(each)
            warn_of_name(catalog, each)
    if arguments.json:
        print_json(reports)
    else:
        if not arguments.all and not fits_screen("\n".join(texts)):
            is_one = len(read) == 1
            texts = (
                report_lines(verdict_lines(reports[0]), read[0].lines(), []) if is_one else summary_lines(read, reports)
            )
        print(*texts, sep="\n")
        left = f"; {len(banks) - len(valid)} invalid, and not stored" if len(valid) < len(banks) else ""
        print(f"Imported {_counts(valid)}{left}.")
    return YES if len(valid) == len(banks) else NO


def _counts(stored: list[Bank | Pair]) -> str:
    pairs = sum(isinstance(each, Pair) for each in stored)
    banks = len(stored) - pairs
    if not pairs:
        return counted(banks, "bank")
    if not banks:
        return counted(pairs, "pair")
    return f"{counted(banks, 'bank')} and {counted(pairs, 'pair')}"
