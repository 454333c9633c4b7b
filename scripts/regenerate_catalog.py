"""Regenerate catalogs/shipped from catalogs/papers.json and the plans in catalogs/plans.

Results collect in a work catalog, so a run that was stopped carries on where it was. Every entry is re-verified before
it is written. The text holds no date and no timing, and no proof depends on the order in which tasks end.
An entry that was once shipped stays.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from designer.catalog.entries import bank_entry
from designer.catalog.schema import Entry
from designer.catalog.store import Catalog, tables_of
from designer.catalog.tables import Tables
from designer.catalog.upkeep import rebuilt
from designer.cli.common import progress
from designer.formats.read import read_banks
from designer.sweeps.coordinator import best_entry, sweep
from designer.sweeps.plan import SweepPlan

ROOT = Path(__file__).resolve().parents[1]


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("plans", nargs="*", metavar="PLAN", help="run only these, such as `symmetric`; the others keep their results")
    add("--folder", type=Path, default=ROOT / "catalogs", help="holds papers.json, plans/ and shipped/")
    add("--work", type=Path, default=ROOT / "regenerate.sqlite", help="the work catalog")
    add("--fresh", action="store_true", help="delete the work catalog first, as after a change to the engine")
    add("--workers", type=int)
    add("--scheduler", metavar="ADDRESS")
    add("--time-limit", type=float, metavar="SECONDS")
    add("--retry-unknown", action="store_true")
    arguments = parser.parse_args(argv)
    plans = {path.stem: path for path in sorted((arguments.folder / "plans").glob("*.toml"))}
    if unknown := set(arguments.plans) - plans.keys():
        parser.error(f"there is no plan {min(unknown)}; the plans are {', '.join(plans)}")
    if arguments.fresh:
        arguments.work.unlink(missing_ok=True)

    work = Catalog(arguments.work)
    papers = [bank_entry(bank, "import") for bank in read_banks(arguments.folder / "papers.json")]
    tables_of(work).add(*papers)
    options = {name: vars(arguments)[name] for name in ("workers", "scheduler", "time_limit", "retry_unknown")}
    faults = []
    for name in arguments.plans or plans:
        summary = sweep(plans[name], work, reuse_bounds=False, progress=progress, **options)
        progress(f"{name}: {summary.found} found, {summary.infeasible} impossible, {summary.unknown} undecided")
        faults += summary.failures

    output = arguments.folder / "shipped"
    with tempfile.TemporaryDirectory() as scratch:
        clean = Tables(Path(scratch) / "clean.sqlite")
        clean.add(*papers)
        for name, path in plans.items():
            entries, found = verified_entries(SweepPlan(path, work), [tables_of(work), Tables(output)])
            progress(f"{name}: {len(entries)} entries verified")
            clean.add(*entries)
            faults += found
        faults += keep_earlier(Tables(output), clean)
        clean.dump(output)
        megabytes = sum(path.stat().st_size for path in output.rglob("*.json*")) / 1e6
        print(f"{output}: {clean.count('banks')} banks, {clean.count('results')} results, {megabytes:.1f} MB")
    for fault in faults:
        print(f"left out: {fault}")
    return 1 if faults else 0


def keep_earlier(shipped: Tables, clean: Tables) -> list[str]:
    """Add the entries shipped before that are no longer found, so that their ids and keys keep resolving."""
    faults = []
    for stored in shipped.rows("entries"):
        if not clean.has(stored["key"]):
            entry, found = rebuilt(shipped, stored)
            faults += [f"the earlier entry {stored['key']}: {fault}" for fault in found]
            if entry and not found:
                clean.add(entry)
    return faults


def verified_entries(plan: SweepPlan, sources: list[Tables]) -> tuple[list[Entry], list[str]]:
    """The best entry for each task, from the first source that has one, and the faults of those that do not hold."""
    entries: list[Entry] = []
    faults = []
    for task in plan:
        for source in sources:
            if best := best_entry(source, task.label):
                (stored,) = source.select("SELECT * FROM entries WHERE key = ?", [best["key"]])
                entry, found = rebuilt(source, stored)
                faults += [f"{task.text}: {fault}" for fault in found]
                if entry and not found:
                    entries.append({**entry, "provenance": {"release": stored["provenance"].get("release")}})
                break
    return entries, faults


if __name__ == "__main__":
    sys.exit(main())
