"""`designer compare`: banks side by side."""

import argparse

from designer.cli.common import YES, add_catalog, print_json, progress
from designer.cli.experiment import SIGNAL_HELP, add_denoising, denoising_options
from designer.cli.reading import BANK_HELP, add_pair, add_reading, reading_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("banks", nargs="+", metavar="BANK", help=BANK_HELP)
    outputs = "a table (.txt .csv .tex .json) or a figure (.png .svg .pdf); repeatable"
    add("--output", action="append", default=[], metavar="FILE", help=outputs)
    add_pair(parser)
    add_catalog(parser)
    group = parser.add_argument_group("denoising")
    either = group.add_mutually_exclusive_group().add_argument
    either("--signal", action="append", dest="signals", metavar="SIGNAL", help=SIGNAL_HELP)
    either("--no-denoising", action="store_const", const=[], dest="signals", help="the measures and truncation only")
    add_denoising(group, baselines="PyWavelets names, or none (default: db4,bior4.4)")
    add_reading(parser)


def run(arguments: argparse.Namespace) -> int:
    from designer.studies.comparison import SUFFIXES, compare
    from designer.studies.figures import suffix_of

    for path in arguments.output:
        suffix_of(path, SUFFIXES)
    options = denoising_options(arguments)
    comparison = compare(arguments.banks, progress=progress, **options, **reading_options(arguments))
    if arguments.json:
        print_json(comparison.to_json())
    else:
        print(comparison)
    for path in arguments.output:
        comparison.save(path)
        progress(f"Wrote {path}.")
    return YES
