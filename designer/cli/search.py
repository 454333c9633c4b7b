import argparse

from designer.algebra.lattice import GROUPS
from designer.banks.masks.line import NAMES
from designer.banks.spec import PRINCIPLES
from designer.cli.demands import add_demands
from designer.cli.designing import add_limits, add_zeros, run_search
from designer.cli.reading import add_reading

_LOWPASS = f"{NAMES}; in two variables also boxspline:A,B,C[,D] or butterfly; a file or a bank (default: designed too)"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_zeros(parser, "")
    add("--generators", type=int, metavar="R", help="at most R high-pass filters (default: no limit)")
    add("--dilation", metavar="D", help='the dilation factor, quincunx, sqrt3, or a matrix as "2,0;0,2" (default: 2)')
    add("--dimension", type=int, metavar="S", help="the number of variables (default: the matrix's or filter's, or 1)")
    add("--group", choices=GROUPS, help="in several variables, the symmetries that the low-pass filter must have")
    add("--lowpass", metavar="FILTER", help=_LOWPASS)
    add("--principle", choices=PRINCIPLES, help="oep adds a weighting filter, theta; needs --lowpass (default: uep)")
    add("--dual-lowpass", metavar="FILTER", help="search for a bi-frame, with this low-pass filter in its analysis")
    add("--dual-moments", type=int, metavar="V", help="a bi-frame, with so many moments in its analysis side")
    add("--all", action="store_true", help="list every low-pass filter or spectral factor, if finitely many")
    add_demands(parser, "demands on the low-pass filter of a tight frame")
    add_limits(parser)
    add_reading(parser, without=["dilation"])


def run(arguments: argparse.Namespace) -> int:
    return run_search(arguments)
