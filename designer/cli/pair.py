"""`designer pair`: design a dual tree."""

import argparse
from dataclasses import replace
from pathlib import Path

from designer.catalog.keeping import probed
from designer.cli.common import UNDECIDED, YES, add_catalog, complain, print_json, progress
from designer.cli.designing import keep, warn_of_name
from designer.errors import InputError
from designer.formats.raw.files import write_atomically
from designer.pairs.design.search import NoPairFound, designed, lengths_for
from designer.pairs.files import render_pair
from designer.pairs.text import pair_report, pair_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--moments", type=int, required=True, metavar="V", help="V vanishing moments in each high-pass filter")
    add("--generators", type=int, default=1, metavar="R", help="1 a tree (the default), or 2 for double density")
    either = parser.add_mutually_exclusive_group(required=True).add_argument
    either("--length", type=int, metavar="N", help="the least leakage found with at most N taps")
    either("--leakage", type=float, metavar="X", help="the shortest pair found with at most this leakage")
    add("--name", help="the name to store the pair under")
    add("--output", metavar="FILE", help="also write the pair to a .json file")
    add("--no-store", action="store_true", help="leave the catalog as it is")
    add("--quiet", action="store_true", help="show no progress")
    add_catalog(parser)


def run(arguments: argparse.Namespace) -> int:
    question = (arguments.moments, arguments.generators, arguments.length, arguments.leakage)
    longest = lengths_for(*question)[-1]
    if arguments.output:
        _check_output(Path(arguments.output))
    catalog = None
    if not arguments.no_store:
        catalog = probed(arguments.catalog, complain)
    if arguments.length not in (None, longest):
        progress(f"An orthogonal filter has an even length, so the trees get {longest} taps.")

    def say(line: str) -> None:
        if not arguments.quiet:
            progress(line)

    try:
        pair = replace(designed(*question, say), name=arguments.name)
    except NoPairFound as failure:
        if arguments.json:
            print_json(None)
        complain(f"no pair was found: {failure}. That is no proof that there is none.")
        return UNDECIDED
    # The pair is printed whatever becomes of the storing and the writing.
    try:
        if catalog:
            keep(catalog, pair, arguments.json)
            warn_of_name(catalog, pair)
        if arguments.output:
            write_atomically(arguments.output, render_pair(pair))
    finally:
        if arguments.json:
            print_json(pair_report(pair))
        else:
            print(pair_text(pair))
    return YES


def _check_output(path: Path) -> None:
    if path.suffix.lower() != ".json":
        raise InputError("the output's name must end in .json; `designer export` writes a pair in other formats")
    if not path.parent.is_dir():
        raise InputError(f"there is no folder {path.parent} for the output")
