"""designer verify: measure a bank, and diagnose it if it is invalid."""

import argparse
from typing import Any

from designer.api.files import readings
from designer.cli.common import NO, YES, add_catalog, print_json
from designer.cli.reading import (
    BANK_HELP,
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
from designer.display.text import properties_text
from designer.errors import PairGiven
from designer.formats.banks.reading import Reading
from designer.mending.diagnosis import examine


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bank", metavar="BANK", help=BANK_HELP)
    add_tolerance(parser)
    add_all(parser)
    add_pair(parser)
    add_catalog(parser)
    add_reading(parser)


def run(arguments: argparse.Namespace) -> int:
    try:
        found = readings(arguments.bank, arguments.catalog, **reading_options(arguments))
    except PairGiven as given:
        from designer.cli import on_pairs

        return on_pairs.verify(given, arguments)
    reports = [examine(reading.bank, arguments.tolerance) | {"assumed": list(reading.assumed)} for reading in found]
    if arguments.json:
        print_json(reports if found[0].listed else reports[0])
    else:
        print(_text(found, reports, arguments.all))
    return YES if all(report["valid"] for report in reports) else NO


def _text(found: list[Reading], reports: list[dict[str, Any]], everything: bool) -> str:
    parts = [
        (verdict_lines(report), reading.lines(), [properties_text(reading.bank.properties)])
        for reading, report in zip(found, reports, strict=True)
    ]
    text = "\n\n".join("\n".join([*verdict, *read, *measures]) for verdict, read, measures in parts)
    if everything or fits_screen(text):
        return text
    if len(found) == 1:
        return "\n".join(report_lines(*parts[0]))
    return "\n".join(summary_lines(found, reports))
