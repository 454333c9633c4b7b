"""designer export: write a bank in another format."""

import argparse

from designer.banks.bank import Bank
from designer.catalog.load import load_any
from designer.cli.common import YES, add_catalog, print_json
from designer.cli.reading import BANK_HELP, add_pair, add_reading, reading_options, telling
from designer.cli.streams import print_document
from designer.errors import InputError
from designer.formats.normalisation import NORMALISATIONS
from designer.formats.raw.files import write_atomically
from designer.formats.writing.render import BINARY, WRITERS, format_of, render


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bank", metavar="BANK", help=BANK_HELP)
    parser.add_argument("--format", choices=WRITERS, help="default: as the output's name says, or json")
    parser.add_argument("--output", metavar="FILE", help="default: standard output")
    parser.add_argument(
        "--normalisation",
        "--normalization",
        choices=NORMALISATIONS,
        default="1",
        help="the low-pass sum to write: 1 (the default), the square root of the dilation, or the dilation",
    )
    parser.add_argument("--tree", type=int, choices=(1, 2), help="of a dual tree, write this tree alone, as a bank")
    add_pair(parser)
    add_catalog(parser)
    add_reading(parser, without=["normalisation"])


def run(arguments: argparse.Namespace) -> int:
    format = arguments.format or (format_of(arguments.output) if arguments.output else "json")
    if format in BINARY and not arguments.output:
        raise InputError(f"{format} is a binary format; give --output")
    bank = load_any(
        arguments.bank, arguments.catalog, listener=telling(), **reading_options(arguments, without=["normalisation"])
    )
    if not isinstance(bank, Bank):
        from designer.pairs.files import render_pair, tree_of

        if arguments.tree:
            bank = tree_of(bank, arguments.tree)
    elif arguments.tree:
        raise InputError("--tree is for a dual tree, and this is a single bank")
    if isinstance(bank, Bank):
        content = render(bank, format, arguments.normalisation)
    else:
        content = render_pair(bank, format, arguments.normalisation)
    summary = {"id": bank.id, "format": format}
    if arguments.output:
        write_atomically(arguments.output, content)
        if arguments.json:
            print_json(summary | {"output": arguments.output})
    elif arguments.json and format != "json":
        print_json(summary | {"text": content.decode()})
    else:
        print_document(content.decode())
    return YES
