"""`designer rank`: the best banks of the catalog for a signal."""

import argparse

from designer.cli.common import YES, add_catalog, print_json, progress
from designer.cli.experiment import SIGNAL_HELP, add_denoising, denoising_options
from designer.cli.filters import add_filters, filter_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--signal", action="append", required=True, dest="signals", metavar="SIGNAL", help=SIGNAL_HELP)
    add("--top", type=int, default=5, metavar="N", help="the banks to print (default: %(default)s)")
    add("--workers", type=int, metavar="N", help="processes that score banks (default: one for each core)")
    add("--quiet", action="store_true", help="show no progress")
    add_catalog(parser)
    add_filters(parser)
    add_denoising(parser.add_argument_group("denoising"), baselines="banks or wavelets to print beside the best")


def run(arguments: argparse.Namespace) -> int:
    from designer.studies.ranking import rank

    options = filter_options(arguments) | denoising_options(arguments)
    shown = None if arguments.quiet else progress
    ranking = rank(top=arguments.top, workers=arguments.workers, progress=shown, **options)
    if arguments.json:
        for note in ranking.notes:
            progress(note)
        print_json(ranking)
    else:
        print(ranking)
    return YES
