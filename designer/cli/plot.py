"""`designer plot`: a bank's functions, taps and responses."""

import argparse

from designer.catalog.load import load_any
from designer.cli.common import YES, add_catalog, print_json
from designer.cli.demands import add_demands
from designer.cli.reading import BANK_HELP, add_pair, add_reading, reading_options, telling


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("bank", metavar="BANK", help=BANK_HELP)
    add("--output", required=True, metavar="FILE", help="a .png, .svg or .pdf file")
    add("--parts", metavar="PART,...", help="some of functions, taps, responses and, for a dual tree, atoms")
    add("--title", metavar="TEXT", help="in place of the bank's name; '' for none")
    add("--decibels", action="store_true", help="responses in decibels, with the demands of the bank's search shaded")
    add_demands(parser, "demands to shade instead", bands_only=True)
    add_pair(parser)
    add_catalog(parser)
    add_reading(parser)


def run(arguments: argparse.Namespace) -> int:
    from designer.studies.plots import plot

    parts = None
    if arguments.parts is not None:
        parts = [part.strip() for part in arguments.parts.split(",")]
    bank = load_any(arguments.bank, arguments.catalog, listener=telling(), **reading_options(arguments))
    options = {name: vars(arguments)[name] for name in ("title", "catalog", "decibels", "stopband", "passband")}
    plot(bank, arguments.output, parts=parts, **options)
    if arguments.json:
        print_json({"output": arguments.output})
    else:
        print(f"Wrote {arguments.output}.")
    return YES
