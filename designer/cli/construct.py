"""`designer construct`: a bank by a published method, stored in the catalog."""

import argparse
from dataclasses import replace
from pathlib import Path

from designer.catalog.keeping import probed
from designer.catalog.recipes import build, recipe_of
from designer.catalog.store import opened
from designer.cli.common import YES, add_catalog, complain, print_json
from designer.cli.designing import keep, warn_of_name
from designer.cli.reading import add_reading, reading_options, telling
from designer.constructions.methods import METHODS
from designer.constructions.parameters import Parameter
from designer.display.text import bank_text, labels_text

_METAVARS = {"integer": "N", "number": "X", "mask": "MASK", "bank": "BANK", "filter": "TAPS", "filters": "TAPS;TAPS"}
_TAPS = 'Write TAPS in quotes and with spaces, as "-1, 2, -1", or "-1, 2, -1 @ -1" to start at z^-1.'


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_catalog(parser)
    methods = parser.add_subparsers(dest="method", metavar="METHOD", required=True)
    for name, method in METHODS.items():
        takes_taps = any(parameter.kind in ("filter", "filters") for parameter in method.parameters)
        command = methods.add_parser(
            name,
            help=method.summary,
            description=f"{method.summary}. From {method.paper}.",
            epilog=_TAPS if takes_taps else None,
            allow_abbrev=False,
            # So that --catalog and --json hold on either side of METHOD.
            argument_default=argparse.SUPPRESS,
        )
        for parameter in method.parameters:
            _add_parameter(command, parameter)
        command.add_argument("--name", help="the bank's name in the catalog (default: the method and its parameters)")
        command.add_argument("--no-store", action="store_true", help="leave the catalog as it is")
        add_catalog(command)
        command.add_argument("--json", action="store_true", help="print the bank as JSON, with id and properties")
        if any(parameter.kind in ("mask", "bank") for parameter in method.parameters):
            add_reading(command, without=["dilation"])


def _add_parameter(command: argparse.ArgumentParser, parameter: Parameter) -> None:
    low, high = parameter.bounds
    default = "" if parameter.default is None else f", default {parameter.default}"
    whole = parameter.kind == "integer"
    command.add_argument(
        "--" + parameter.name.replace("_", "-"),
        type=int if whole else str,
        required=parameter.required,
        metavar=_METAVARS[parameter.kind],
        help=parameter.help + (f" [{low} to {high}{default}]" if whole else ""),
    )


def run(arguments: argparse.Namespace) -> int:
    given = vars(arguments)
    is_stored = not given.get("no_store")
    catalog = probed(arguments.catalog, complain) if is_stored else opened(arguments.catalog)
    keys = ["method", *(parameter.name for parameter in METHODS[arguments.method].parameters)]
    reading = reading_options(arguments, without=["dilation"]) | {"listener": telling(to_output=not arguments.json)}
    bank = build(recipe_of({key: given[key] for key in keys if key in given}, catalog, Path(), **reading))
    bank = replace(bank, name=given.get("name") or bank.name)
    if is_stored:
        keep(catalog, bank, arguments.json)
        if given.get("name"):
            warn_of_name(catalog, bank)
    if arguments.json:
        print_json({"id": bank.id} | bank.to_json() | {"properties": bank.properties})
    else:
        print(labels_text(bank), bank_text(bank), sep="\n\n")
    return YES
