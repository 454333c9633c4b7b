"""Time `designer list` on synthetic catalogs of 1,000 and 100,000 banks, and its start beside `import cvxpy`."""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from designer.catalog.entries import bank_entry
from designer.catalog.schema import Entry
from designer.catalog.tables import Tables
from designer.constructions.methods import construct

SIZES = (1_000, 100_000)
REPEATS = 9
# The first has the same answer at both sizes; the others' answers or work grow with the catalog.
QUERIES = (
    "--moments 40 --generators 2",
    "--moments 12 --generators 2 --max-length 44",
    "--where approximation_order=7 --where total_length<60",
    "--moments 4 --sort sobolev:desc --limit 10",
    "--moments 60",
)


def synthetic(path: Path, size: int) -> None:
    """One real document under many ids, with random rows."""
    template, draw = bank_entry(construct("oep", lowpass="bspline:4"), "construct"), random.Random(0)

    def entry(number: int) -> Entry:
        moments = 40 if number < 30 else draw.randint(1, 32)
        length, rules = 3 * moments + draw.randint(0, 40), moments + draw.randint(0, 8)
        row = template["banks"][0] | {
            "id": f"{draw.getrandbits(48):012x}",
            "name": f"synthetic-{number}",
            "moments": moments,
            "length": length,
            "sum_rules": rules,
            "generators": draw.randint(2, 6),
            "total_length": length * draw.randint(2, 6),
            "approximation_order": rules,
            "sobolev": round(draw.uniform(0.5, rules), 4),
        }
        return {**template, "key": f"{draw.getrandbits(64):016x}", "banks": [row]}

    Tables(path).add(*map(entry, range(size)))


def fastest(*commands: list[str]) -> list[float]:
    """Each command's least time. They take turns, so that a busy moment costs them alike."""

    def once(words: list[str]) -> float:
        began = time.perf_counter()
        subprocess.run([sys.executable, *words], check=True, capture_output=True)
        return time.perf_counter() - began

    return [min(times) for times in zip(*([once(words) for words in commands] for _ in range(REPEATS)), strict=True)]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["DESIGNER_CATALOG"] = str(Path(scratch) / "own.sqlite")
        paths = [Path(scratch) / f"{size}.sqlite" for size in SIZES]
        for path, size in zip(paths, SIZES, strict=True):
            synthetic(path, size)
        print(f"| `list --json` with | Rows | {SIZES[0]:,} banks | {SIZES[1]:,} banks | Ratio |\n" + "| --- " * 5 + "|")
        for query in QUERIES:
            commands = [["-m", "designer", "list", "--json", *query.split(), "--catalog", str(path)] for path in paths]
            answers = [subprocess.run([sys.executable, *words], capture_output=True).stdout for words in commands]
            rows = " and ".join(str(len(json.loads(answer))) for answer in answers)
            small, large = fastest(*commands)
            print(f"| `{query}` | {rows} | {small:.3f} s | {large:.3f} s | {large / small:.2f} |")
        starts = ("list", "show dhrs-2.19")
        baseline, *times = fastest(["-c", "import cvxpy"], *(["-m", "designer", *words.split()] for words in starts))
        for words, seconds in zip(starts, times, strict=True):
            print(f"`designer {words}`, shipped catalog: {seconds:.3f} s, {seconds / baseline:.2f} of `import cvxpy`")


if __name__ == "__main__":
    main()
