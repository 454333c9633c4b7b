import argparse

from designer.banks.spec import PRINCIPLES, PROPERTIES
from designer.cli.designing import add_limits, add_zeros, run_search
from designer.cli.reading import add_reading

_PROPERTIES = (
    "1, the MRA's approximation order; 2, as many moments; 3, the low-pass channel is a projection; "
    "4, the high-pass channels vanish on the coarse space. May be repeated"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("synthesis", metavar="BANK", help="the synthesis bank: a file, or an id or name in the catalog")
    add_zeros(parser, "dual ")
    add("--principle", choices=PRINCIPLES, help="uep has theta = 1, and oep not (default: oep if the bank has a theta)")
    add("--dual-lowpass", metavar="FILTER", help="fix the dual low-pass filter; under oep, theta is then the unknown")
    add("--property", dest="properties", type=int, choices=PROPERTIES, action="append", help=_PROPERTIES)
    add_limits(parser)
    add_reading(parser)


def run(arguments: argparse.Namespace) -> int:
    return run_search(arguments)
