"""What `search` and `dual` share: their common options, and how an answer is printed."""

import argparse
import json
from typing import TYPE_CHECKING, Any

from designer.banks.bank import Bank
from designer.banks.spec import OBJECTIVES, OPTIONS
from designer.catalog.keeping import name_clash, probed, rescued, store_or_explain
from designer.catalog.load import spec_of
from designer.catalog.store import Catalog
from designer.cli.common import NO, UNDECIDED, YES, add_catalog, complain, print_json
from designer.cli.reading import reading_options, telling
from designer.display.text import result_text
from designer.proofs.result import Result

if TYPE_CHECKING:
    from designer.pairs.pair import Pair

_STATUSES = {"found": YES, "infeasible": NO, "unknown": UNDECIDED}
_TOLERANCE = (
    "how far a given tap may be off, with the low-pass taps scaled to sum to 1; 0 says that the taps are exact "
    "(default: by their digits)"
)


def add_zeros(parser: argparse.ArgumentParser, side: str) -> None:
    add = parser.add_argument
    add("--moments", type=int, required=True, metavar="V", help=f"at least V vanishing moments in each {side}filter")
    add("--sum-rules", type=int, metavar="M", help=f"at least M sum rules in the {side}low-pass filter")
    add("--symmetric", action=argparse.BooleanOptionalAction, default=True, help="symmetric filters (the default)")


def add_limits(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--filter-bank", action="store_true", help="accept a dual side that reconstructs but is no frame in L2")
    add("--min-length", type=int, metavar="N", help="at least N taps, which gives the objective more choice")
    add("--max-length", type=int, metavar="N", help="at most N taps")
    add("--objective", choices=OBJECTIVES, help="what decides among banks of one length (default: smoothness)")
    add("--time-limit", type=float, metavar="SECONDS", help="stop after this time, and keep what is proved")
    add("--tolerance", type=float, metavar="X", help=_TOLERANCE)
    add("--no-store", action="store_true", help="leave the catalog as it is")
    add("--quiet", action="store_true", help="show no progress")
    add_catalog(parser)


def run_search(arguments: argparse.Namespace) -> int:
    options: dict[str, Any] = {key: getattr(arguments, key, None) for key in OPTIONS}
    listener = telling(to_output=not arguments.json)
    spec = spec_of(options, arguments.catalog, listener=listener, **reading_options(arguments))
    catalog = None if arguments.no_store else probed(arguments.catalog, complain)
    from designer.driver.search import Interrupted, solve

    try:
        result = solve(spec, progress=not arguments.quiet)
    except Interrupted as interruption:
        result = interruption.result
    # The result is printed whatever becomes of the storing, which may wait for a lock and be interrupted.
    try:
        if catalog:
            keep(catalog, result, arguments.json)
    finally:
        if arguments.json:
            print_json(result.to_json())
        else:
            print(result_text(result))
    return _STATUSES[result.status]


def warn_of_name(catalog: Catalog, named: "Bank | Pair") -> None:
    clash = name_clash(catalog, named)
    if clash:
        complain(clash)


def keep(catalog: Catalog, found: "Result | Bank | Pair", printed_in_full: bool) -> None:
    """Stores what was found, or says that it was not stored. Plain text rounds the taps, so they are then saved."""
    if not (failure := store_or_explain(catalog, found)):
        return
    if printed_in_full:
        complain(failure)
    elif file := rescued(found.to_json()):
        complain(f"{failure} It is saved in full as {file}")
    else:
        complain(f"{failure} It is printed in full, as a line of JSON.")
        print(json.dumps(found.to_json()))
