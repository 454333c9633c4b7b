"""The options that are demands on a low-pass filter, for `search`, `list`, `rank` and `plot`."""

import argparse

_STOPBAND = "at least DB decibels down from EDGE up, with EDGE a fraction of Nyquist, as 0.6:40; repeatable"
_PASSBAND = "at most DB decibels down from 0 to EDGE, as 0.3:0.5; repeatable"


def add_demands(parser: argparse.ArgumentParser, title: str, bands_only: bool = False) -> None:
    add = parser.add_argument_group(title).add_argument
    add("--stopband", action="append", metavar="EDGE:DB", help=_STOPBAND)
    add("--passband", action="append", metavar="EDGE:DB", help=_PASSBAND)
    if not bands_only:
        add("--interpolating", action="store_true", help="the centre tap is 1/d, and every d-th tap from it is 0")
        add("--smoothness", type=float, metavar="S", help="a Sobolev exponent of at least S, computed numerically")
