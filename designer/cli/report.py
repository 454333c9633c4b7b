"""`designer report`: a static site of a catalog."""

import argparse
from pathlib import Path

from designer.catalog.store import Catalog
from designer.cli.common import YES, add_catalog, print_json, progress
from designer.display.text import verdict_text
from designer.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output", required=True, type=Path, metavar="FOLDER", help="an earlier report there is replaced"
    )
    add_catalog(parser)


def run(arguments: argparse.Namespace) -> int:
    from designer.studies.report.site import write_report

    catalog = Catalog(arguments.catalog)
    if arguments.catalog and not catalog.path.exists():
        raise InputError(f"there is no catalog {catalog.path}")
    count = write_report(arguments.output, catalog, verdict_text, progress)
    index = arguments.output / "index.html"
    if arguments.json:
        print_json({"output": str(arguments.output), "index": str(index), "banks": count})
    else:
        print(f"Wrote the pages of {count} bank{'s' * (count != 1)}. Open {index} in a browser.")
    return YES
