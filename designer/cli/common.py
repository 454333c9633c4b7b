"""What the commands share: exit statuses, the catalog option and the two output streams."""

import argparse
import json
import sys

YES, NO, BAD_INPUT, UNDECIDED, CRASHED = 0, 1, 2, 3, 4


def add_catalog(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--catalog", metavar="PATH", help="the catalog file (default: $DESIGNER_CATALOG, or your own)")


def print_json(value: object) -> None:
    print(json.dumps(value, indent=1, allow_nan=False))


def progress(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def complain(cause: str) -> None:
    progress("designer: " + " ".join(cause.split()))
