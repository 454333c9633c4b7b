"""The options by which `list` and `rank` select banks."""

import argparse
from dataclasses import fields
from typing import Any

from designer.catalog.filters import CHOICES, Filters
from designer.cli.demands import add_demands

_NUMBERS = {
    "moments": ("V", "at least V vanishing moments"),
    "sum-rules": ("M", "at least M sum rules"),
    "generators": ("R", "at most R high-pass filters"),
    "min-length": ("N", "length N or more"),
    "max-length": ("N", "length N or less"),
    "dimension": ("S", "S variables"),
}
_DEFAULT = "A test or an order by a measure keeps to finite filters in one variable, unless others are asked for."


def add_filters(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("which banks", _DEFAULT).add_argument
    for option, (placeholder, summary) in _NUMBERS.items():
        add(f"--{option}", type=int, metavar=placeholder, help=summary)
    add("--dilation", type=_dilation, metavar="D", help='a factor for each axis, quincunx, sqrt3 or, say, "2,0;0,2"')
    add("--group", choices=CHOICES["group"], help="a low-pass filter with these symmetries")
    add("--symmetric", action=argparse.BooleanOptionalAction, help="symmetric banks, or the others")
    add("--principle", choices=CHOICES["principle"], help="the identity that holds")
    add("--lowpass", metavar="NAME", help="banks on bspline:M, boxspline:A,B,C[,D] or butterfly")
    add("--shortest", action="store_const", const=True, help="banks that a search proved shortest")
    add("--rational", action=argparse.BooleanOptionalAction, help="banks with rational masks, or the others")
    add("--every-kind", action="store_true", help="banks in any number of variables, rational or not")
    add("--where", action="append", default=[], metavar="TEST", help="such as 'sobolev>2.5' or 'name~dhrs'; repeatable")
    add("--sort", default=(), metavar="COLUMNS", help="such as length,sobolev:desc")
    add("--pareto", default=(), metavar="COLUMNS", help="the rows unbeaten in, say, length,moments or length:max")
    add("--limit", type=int, metavar="N", help="the first N rows")
    add_demands(parser, "what the low-pass filter must meet")


def _dilation(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def filter_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {field.name: getattr(arguments, field.name) for field in fields(Filters)}
