"""The sweep: hand out the tasks that are missing, and commit each outcome as it arrives."""

import json
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from designer.algebra.deadline import Progress, reporting
from designer.banks.spec import Spec
from designer.catalog.entries import spec_row
from designer.catalog.keeping import rescued
from designer.catalog.schema import Entry
from designer.catalog.store import CatalogLike, opened, tables_of
from designer.catalog.tables import Tables, stamped
from designer.errors import InputError
from designer.sweeps import backends
from designer.sweeps.plan import SweepPlan, Task
from designer.version import __version__
from designer.workers.pool import worker_count

GRACE_SECONDS = 10.0
"""A search stops itself at its time limit. Its process is killed a quarter of the limit, plus this, later."""

_QUIET_SECONDS = 30
_FAILURES_KEPT = 100


@dataclass
class Summary:
    """How a plan's tasks stand. `skipped` counts those done before, which also count as found, infeasible or unknown.

    A failed task stored nothing, so a rerun tries it again. `failures` has the first hundred reasons.
    """

    tasks: int = 0
    skipped: int = 0
    found: int = 0
    infeasible: int = 0
    unknown: int = 0
    failed: int = 0
    failures: list[str] = field(default_factory=list)


def sweep(
    plan: str | os.PathLike[str],
    catalog: CatalogLike = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit: float | None = None,
    retry_unknown: bool = False,
    reuse_bounds: bool = True,
    progress: Progress = None,
) -> Summary:
    """Run the tasks of a plan that the catalog lacks, in parallel, and store each result as it arrives.

    Parameters
    ----------
    plan : path
        A TOML file of [[search]], [[dual]] and [[construct]] tables, in which a list of values makes a grid.
    catalog : Catalog or path, optional
        Where the results are stored. The default is your own catalog.
    workers : int, optional
        How many tasks run at once. The default is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, whose cluster then runs the tasks.
    time_limit : float, optional
        The seconds allowed for each task, in place of the plan's.
    retry_unknown : bool, default False
        Whether to run again the tasks that ended undecided.
    reuse_bounds : bool, default True
        Whether stored proofs may spare a search some lengths. They are checked again first.
    progress : bool or callable, optional
        True prints progress to standard error, and a function is called with each line. By default nothing is shown.

    Returns
    -------
    Summary
        The counts `tasks`, `skipped`, `found`, `infeasible`, `unknown` and `failed`, and the `failures` in words.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "plan.toml").write_text("search = [{moments = [1, 2]}]")
    ...     sweep(Path(folder, "plan.toml"), Path(folder, "banks.sqlite"), workers=1).found
    2
    """
    workers = None if workers is None else worker_count(workers)
    store = opened(catalog)
    tasks = SweepPlan(Path(plan), store, time_limit)
    place = backends.local(workers) if scheduler is None else backends.cluster(scheduler, workers)
    with reporting(progress) as say, place as backend:
        tables_of(store).prepare()
        run = _Run(tables_of(store), Summary(tasks.count), say)
        run.all_of(run.missing(tasks, retry_unknown), backend, reuse_bounds)
    return run.summary


def best_entry(tables: Tables, task: str) -> dict[str, Any] | None:
    """The key and status of the stored entry that answers a task best."""
    sql = """SELECT key, coalesce(status, 'found') AS status FROM entries LEFT JOIN results USING (key) WHERE task = ?
        ORDER BY status = 'unknown', length, lower_bound DESC, banks DESC, key"""
    return next((row for row in tables.select(sql, [task]) if tables.holds(row["key"])), None)


def known_results(tables: Tables, spec: Spec) -> list[dict[str, Any]]:
    """The stored results with the highest bounds that may bear on a spec. The driver re-checks what it takes."""
    tests = {
        "dilation": "dilation = ?",
        "matrix": "matrix IS ?",
        "lowpass_group": "(lowpass_group IS NULL OR lowpass_group = ?)",
        "moments": "moments <= ?",
        "principle": "principle = ?",
        "given": "given IS ?",
        "lowpass": "(lowpass IS NULL OR lowpass = ?)",
        "symmetric": "symmetric <= ?",
        "sum_rules": "(sum_rules IS NULL OR sum_rules <= ?)",
        "generators": "(generators IS NULL OR generators >= ?)",
        "demands": "(demands IS NULL OR demands = ?)",
    }
    sql = f"""SELECT key FROM results WHERE lower_bound > 1 AND {" AND ".join(tests.values())}
        ORDER BY every_length DESC, lower_bound DESC, moments DESC, key LIMIT 3"""
    row = spec_row(spec)
    found = tables.select(sql, [row[column] for column in tests])
    return [tables.document(result["key"]) | {"alternatives": [], "family": None} for result in found]


@dataclass
class _Run:
    """Only the tasks under way are held, so memory does not grow with the plan."""

    tables: Tables
    summary: Summary
    say: Callable[[str], None]
    running: dict[Future[dict[str, Any]], tuple[Task, float]] = field(default_factory=dict)
    settled: int = 0

    def missing(self, plan: SweepPlan, retry_unknown: bool) -> Iterator[Task]:
        for task in plan:
            # A plan may hold a task twice; its second copy waits for the first.
            while any(task.label == other.label for other, _ in self.running.values()):
                self.collect()
            stored = best_entry(self.tables, task.label)
            if stored is None or (retry_unknown and stored["status"] == "unknown"):
                yield task
            else:
                self.summary.skipped += 1
                self.count(stored["status"])

    def all_of(self, tasks: Iterator[Task], backend: backends.Backend, reuse_bounds: bool) -> None:
        while True:
            # With no worker on the cluster, one task waits there for the first to come.
            if len(self.running) < max(slots := backend.slots(), 1) and (task := next(tasks, None)):
                order: dict[str, Any] = {"release": __version__, "recipe": task.recipe}
                if task.spec:
                    known = known_results(self.tables, task.spec) if reuse_bounds else []
                    order |= {"spec": task.spec.to_json(), "known": known}
                self.running[backend.submit(order, 1.25 * task.seconds + GRACE_SECONDS)] = task, time.monotonic()
            elif not self.running:
                return
            elif not self.collect():
                waiting = "; ".join(task.text for task, _ in list(self.running.values())[:3])
                self.say(f"still running: {waiting}" if slots else "waiting for a Dask worker")

    def collect(self) -> bool:
        """Wait a while, and settle the tasks that have ended. False if none has."""
        done, _ = wait(self.running, _QUIET_SECONDS, FIRST_COMPLETED)
        for future in done:
            task, began = self.running.pop(future)
            try:
                outcome = future.result()
            except (Exception, CancelledError) as error:
                outcome = {"failure": f"{type(error).__name__}: {error}"}
            verdict = self.settle(task, outcome)
            self.say(f"[{self.settled}/{self.summary.tasks}] {task.text}: {verdict} ({time.monotonic() - began:.1f} s)")
        return bool(done)

    def settle(self, task: Task, outcome: dict[str, Any]) -> str:
        if "failure" in outcome:
            reason = " ".join(outcome["failure"].split())
            self.count("failed")
            if len(self.summary.failures) < _FAILURES_KEPT:
                self.summary.failures.append(f"{task.text}: {reason}")
            return f"failed: {reason}"
        self.store(task, entry := stamped(outcome["entry"]))
        result = entry["result"] or {"status": "found", **entry["banks"][0]}
        self.count(result["status"])
        if result["status"] != "found":
            return str(result["status"])
        proved = ", proved shortest" if entry["banks"][0]["shortest"] else ""
        return f"{result['id']}, length {result['length']}{proved}"

    def store(self, task: Task, entry: Entry) -> None:
        """A catalog that takes no more ends the sweep, since all further work would be lost."""
        try:
            self.tables.add(entry)
        except InputError as error:
            file = rescued(entry["document"])
            saved = f"it is saved as {file}" if file else f"it is {json.dumps(entry['document'])}"
            raise InputError(f"{error}. A rerun does the rest. {task.text} was not stored; {saved}") from None

    def count(self, status: str) -> None:
        self.settled += 1
        setattr(self.summary, status, getattr(self.summary, status) + 1)
