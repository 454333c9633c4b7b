"""`designer sweep`: run a plan into a catalog."""

import argparse
from dataclasses import asdict

from designer.cli.common import UNDECIDED, YES, add_catalog, print_json, progress
from designer.sweeps.coordinator import Summary, sweep
from designer.sweeps.plan import DEFAULT_SECONDS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "plan", metavar="PLAN.toml", help="[[search]], [[dual]] and [[construct]] tables; a list of values makes a grid"
    )
    add("--workers", type=int, metavar="N", help="tasks to run at once (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add(
        "--time-limit", type=float, metavar="SECONDS", help=f"for each task (default: the plan's, or {DEFAULT_SECONDS})"
    )
    add("--retry-unknown", action="store_true", help="run again the tasks that ended undecided")
    add("--no-reuse-bounds", dest="reuse_bounds", action="store_false", help="prove every bound afresh")
    add_catalog(parser)


def run(arguments: argparse.Namespace) -> int:
    names = ("workers", "scheduler", "time_limit", "retry_unknown", "reuse_bounds")
    try:
        summary = sweep(arguments.plan, arguments.catalog, progress=progress, **{n: vars(arguments)[n] for n in names})
    except KeyboardInterrupt:
        progress("designer: interrupted. The finished tasks are stored; the same command does the rest.")
        return UNDECIDED
    if arguments.json:
        print_json(asdict(summary))
    else:
        print(_text(summary))
    return UNDECIDED if summary.unknown or summary.failed else YES


def _text(summary: Summary) -> str:
    lines = [
        f"{summary.tasks} tasks, {summary.skipped} of them done before: {summary.found} found, "
        f"{summary.infeasible} proved impossible, {summary.unknown} undecided, {summary.failed} failed."
    ]
    if summary.unknown:
        lines.append("--retry-unknown with a longer --time-limit tries the undecided ones again.")
    if summary.failed:
        lines += ["A rerun tries the failed ones again:", *(f"  {failure}" for failure in summary.failures)]
    return "\n".join(lines)
