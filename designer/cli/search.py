import argparse

from designer.banks.masks import NAMES
from designer.banks.spec import PRINCIPLES
from designer.cli.designing import add_demands, add_limits, run_search
from designer.cli.reading import add_reading


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_demands(parser, "")
    add("--generators", type=int, metavar="R", help="at most R high-pass filters (default: no limit)")
    add("--dilation", type=int, metavar="D", help="the dilation factor (default: 2)")
    add("--lowpass", metavar="FILTER", help=f"{NAMES}, a file or a bank (default: designed too)")
    add("--principle", choices=PRINCIPLES, help="oep makes theta an unknown; it needs --lowpass (default: uep)")
    add("--dual-lowpass", metavar="FILTER", help="search for a bi-frame, with this low-pass filter in its analysis")
    add("--dual-moments", type=int, metavar="V", help="the moments of a bi-frame's analysis side (default: --moments)")
    add("--all", action="store_true", help="list every low-pass filter or spectral factor, where they are finite")
    add_limits(parser)
    add_reading(parser, without=["dilation"])


def run(arguments: argparse.Namespace) -> int:
    return run_search(arguments)
