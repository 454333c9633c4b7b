"""Time a sweep on one worker and on two, and measure its memory on a short plan and a long one. Needs idle cores."""

import argparse
import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from designer.catalog.store import tables_of

# A fresh process for each sweep, so that the peaks are its own. Linux counts them in KiB.
MEASURED_SWEEP = """
import json, resource, sys
from designer.sweeps.coordinator import sweep
summary = sweep(sys.argv[1], sys.argv[2], workers=int(sys.argv[3]), reuse_bounds=False)
assert not summary.failed and not summary.unknown, summary
peaks = [resource.getrusage(who).ru_maxrss / 1024 for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
print(json.dumps({"tasks": summary.tasks, "coordinator": peaks[0], "worker": peaks[1]}))
"""


def measured(plan: str, workers: int) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as scratch:
        path, catalog = Path(scratch) / "plan.toml", Path(scratch) / "catalog.sqlite"
        path.write_text(plan)
        began = time.perf_counter()
        report = subprocess.check_output([sys.executable, "-c", MEASURED_SWEEP, path, catalog, str(workers)])
        seconds = time.perf_counter() - began
        return {
            **json.loads(report),
            "seconds": seconds,
            "ids": [row["id"] for row in tables_of(catalog).rows("banks")],
        }


def grid(copies: int, options: str) -> str:
    """Limits on length that are never reached make distinct tasks of the same cost."""
    return f"[[search]]\nmax_length = {{from = 100, to = {99 + copies}}}\n{options}\n"


def speed(least_seconds: float) -> None:
    options, copies = "moments = {from = 12, to = 17}\nsum_rules = [17, 18]", 1
    while (one := measured(grid(copies, options), 1))["seconds"] < least_seconds:
        copies = math.ceil(1.2 * copies * least_seconds / one["seconds"])
    two = measured(grid(copies, options), 2)
    ratio, ids = one["seconds"] / two["seconds"], "agree" if one["ids"] == two["ids"] else "DIFFER"
    print(
        f"{one['tasks']} searches: {one['seconds']:.1f} s on one worker and {two['seconds']:.1f} s on two, "
        f"{ratio:.2f} times as fast; the ids {ids}"
    )


def memory() -> None:
    for copies in (10, 200):
        run = measured(grid(copies, "moments = 2\ngenerators = {from = 3, to = 22}"), 2)
        print(f"{run['tasks']} searches: coordinator {run['coordinator']:.0f} MiB, worker {run['worker']:.0f} MiB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("speed", "memory"))
    parser.add_argument("--seconds", type=float, default=60, help="the plan grows until one worker needs this long")
    arguments = parser.parse_args()
    if arguments.only != "memory":
        speed(arguments.seconds)
    if arguments.only != "speed":
        memory()
