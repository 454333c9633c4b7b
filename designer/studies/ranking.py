"""The best banks of a catalog for a user's signals, by successive halving: many on few samples, then few on many."""

from __future__ import annotations

import html
import math
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from designer.algebra.deadline import Progress, checkpoint, reporting
from designer.banks.bank import Bank
from designer.banks.dilations import is_integer
from designer.banks.labels import printable
from designer.catalog.filters import LEFT_OUT, Filters
from designer.catalog.load import load, load_any
from designer.catalog.query import find
from designer.catalog.schema import Row
from designer.catalog.store import CatalogLike, opened, visible
from designer.errors import InputError, quoted
from designer.formats.banks.reading import Reading
from designer.pairs.pair import Pair
from designer.studies import screening, tables
from designer.studies.denoising import Denoising, Score, flaw_of, mismatch
from designer.studies.measures import expense
from designer.studies.screening import HEATS, Judge
from designer.studies.signals import Signal, assumptions, signals_of
from designer.transform.boundaries import Array
from designer.workers.pool import Pool, worker_count

if TYPE_CHECKING:
    import pandas as pd

TOP = 5
_SPARE = 3
"""Besides the top, so many banks reach the final."""
_SURVIVING = 1 / 8
"""The share of the banks that pass the first heat."""
_STEPS_SHOWN = 10

Orders = Callable[[Sequence[Row]], Iterator[Row]]
"""Gives each order's outcome, in turn."""


class Ranking(list[dict[str, Any]]):
    """A dict for each bank, best first, as in `designer rank --json`. Printing it gives the table."""

    def __init__(self, rows: Sequence[Row], settings: dict[str, Any], notes: Sequence[str]) -> None:
        super().__init__(rows)
        self.settings, self.notes = settings, tuple(notes)

    def __str__(self) -> str:
        return tables.ranking_text(self, self.settings, self.notes)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"

    def to_pandas(self) -> pd.DataFrame:
        """One row a bank, indexed by id."""
        import pandas as pd

        return pd.DataFrame(map(tables.flat, self)).set_index("id")


def rank(
    signals: Any,
    *,
    top: int = TOP,
    baselines: Sequence[object] = (),
    column: str | int | None = None,
    snr: float = Denoising.snr,
    rule: str = Denoising.rule,
    octaves: int = Denoising.octaves,
    undecimated: bool = False,
    trials: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    catalog: CatalogLike = None,
    progress: Progress = None,
    **filters: Any,
) -> Ranking:
    """Find the banks of a catalog that denoise your signals best, by the rule of `compare`.

    Parameters
    ----------
    signals : str, path, array, or a list of them
        The clean signals or images: standard names such as "doppler", files or arrays. A bank's score is its mean.
    top : int, default 5
        How many banks to return.
    baselines : sequence of str, optional
        Banks, pairs or wavelets to list beside them, however they score: files, ids, names, or PyWavelets names.
    column, snr, rule, octaves, undecimated, trials, seed : optional
        As for `compare`. By default a winner is scored on at least 4 draws of noise.
    workers : int, optional
        How many processes score banks. The default is one for each core, and the result does not depend on it.
    catalog : Catalog or path, optional
        The banks to choose from. The default is your own catalog and the shipped one.
    progress : bool or callable, optional
        True prints progress to standard error, and a function is called with each line. By default nothing is shown.
    **filters : optional
        The options of `designer list` that select banks, such as `max_length=10`, `symmetric=True`, `dimension=2` or
        `where=["sobolev>2"]`. docs/reference/catalog.md has them all.

    Returns
    -------
    Ranking
        A list of dicts, best first, with each bank's `id`, `snr`, `standard_error` and `cost`, among others. It prints
        as a table, and has `to_pandas()` and `notes`, which name the banks that were skipped.

    Examples
    --------
    >>> [row["name"] for row in rank("blocks", top=1, trials=2, where="name~dhrs-2.1", workers=1)]
    ['dhrs-2.16']
    """
    if not is_integer(top) or top < 1:
        raise InputError(f"top must be a whole number from 1 up, not {quoted(top)}")
    if unknown := filters.keys() - {field.name for field in fields(Filters)}:
        raise InputError(f"rank has no option {quoted(min(unknown))}")
    experiment, count = Denoising(snr, rule, octaves, bool(undecimated), trials, seed), worker_count(workers)
    judge = Judge(experiment, signals_of(signals, column), opened(catalog))
    listed = baselines if isinstance(baselines, list | tuple) else [baselines]
    readings: list[Reading] = []
    others = [load_any(other, judge.catalog, listener=readings.append) for other in listed]
    if not judge.signals:
        raise InputError("there is no signal to rank the banks on")
    chosen = Filters(**filters)
    rows = {row["id"]: row for row in find(visible(judge.catalog), chosen.query())}
    hidden = chosen.hidden(visible(judge.catalog))
    notes = assumptions(judge.signals) + [LEFT_OUT.format(hidden)] * bool(hidden)
    notes += [printable(f"{each.source}: {line}.") for each in readings if each.source for line in each.assumed]
    if catalog is not None and not judge.catalog.path.exists():
        raise InputError(f"no such catalog: {quoted(str(judge.catalog.path), 200)}")
    if not rows:
        raise InputError(" ".join(["no bank matches, so there is nothing to rank.", *notes]))

    skipped = {key: reason for key, row in rows.items() if (reason := _unfit(row["dimension"], judge.signals))}
    field = [key for key in rows if key not in skipped]
    with reporting(progress) as say:
        with _judging(judge, min(count, len(field))) as outcomes_of:
            finals = _contest(field, int(top), outcomes_of, skipped, say)
        notes += _skipped_notes(skipped)
        if not finals:
            raise InputError(" ".join(["none of the banks can be ranked.", *notes]))
        ranked = []
        for key, outcome in finals.items():
            # A user's nameless copy of a shipped bank is listed under the shipped name.
            finalist = replace(load(key, judge.catalog), name=rows[key]["name"])
            ranked.append(_row(finalist, outcome, judge, False))
        ranked = _best_first(ranked)[:top]
        for bank in others:
            if reason := _unfit(bank.dimension, judge.signals) or flaw_of(bank, experiment.undecimated):
                notes.append(f"Skipped the baseline {quoted(bank.name or bank.id)}: {reason}.")
            else:
                ranked.append(_row(bank, judge.final(bank), judge, True))
    settings = asdict(experiment) | {"signals": [s.name for s in judge.signals], "banks": len(rows) - len(skipped)}
    return Ranking(_best_first(ranked), settings, notes)


def _contest(
    field: list[str], top: int, outcomes_of: Orders, skipped: dict[str, str], say: Callable[[str], None]
) -> dict[str, Row]:
    """The finalists' outcomes by id. Banks that turn out unfit are added to `skipped`."""
    standing: dict[str, Row] = {key: {"thresholds": None} for key in field}

    def run(name: str, heat: int | None) -> dict[str, Row]:
        orders = [{"id": key, "heat": heat, "thresholds": last["thresholds"]} for key, last in standing.items()]
        outcomes, every = {}, math.ceil(len(orders) / _STEPS_SHOWN)
        for done, (key, outcome) in enumerate(zip(standing, outcomes_of(orders), strict=True), 1):
            if "skipped" in outcome:
                skipped[key] = outcome["skipped"]
            else:
                outcomes[key] = outcome
            if done % every == 0 or done == len(orders):
                say(f"{name}: {done} of {len(orders)} banks")
        return outcomes

    finalists = top + _SPARE
    for heat, places in enumerate((max(math.ceil(_SURVIVING * len(field)), 3 * finalists), finalists)):
        if len(standing) > places:
            outcomes = run(f"heat {heat + 1} of {len(HEATS)}", heat)
            standing = dict(sorted(outcomes.items(), key=lambda pair: -round(pair[1]["snr"], 4))[:places])
    return run("final, on fresh noise", None)


@contextmanager
def _judging(judge: Judge, count: int) -> Iterator[Orders]:
    """This process is one of the judges, so it never waits for a worker to start, and stands in for one that fails."""
    if count <= 1:
        yield lambda orders: map(judge, orders)
        return
    pool = Pool(screening.__name__)

    def remote(order: Row) -> Row:
        return pool.run(order | {"folder": folder}, math.inf)

    def outcomes_of(orders: Sequence[Row]) -> Iterator[Row]:
        futures, own = [threads.submit(remote, order) for order in orders], {}
        untaken = (i for i, future in enumerate(futures) if future.cancel())
        for i, future in enumerate(futures):
            while not future.done():
                if (free := next(untaken, None)) is not None:
                    own[free] = judge(orders[free])
                else:
                    wait([future], 1)
                    checkpoint()
            outcome = own[i] if i in own else future.result()
            yield judge(orders[i]) if "failure" in outcome else outcome

    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(count - 1) as threads:
        try:
            judge.save(Path(folder))
            # An empty order keeps each thread from real ones until its worker has started.
            for _ in range(count - 1):
                threads.submit(remote, {})
            yield outcomes_of
        finally:
            pool.close()


def _unfit(dimension: int, signals: Sequence[Signal]) -> str | None:
    return next(filter(None, (mismatch(dimension, signal) for signal in signals)), None)


def _skipped_notes(skipped: dict[str, str]) -> list[str]:
    notes = []
    for reason, count in Counter(skipped.values()).items():
        some = ", ".join([key for key in skipped if skipped[key] == reason][:3]) + ", ..." * (count > 3)
        notes.append(f"Skipped {count} ({some}): {reason}.")
    return notes


def _row(bank: Bank | Pair, outcome: Row, judge: Judge, baseline: bool) -> Row:
    trials = [np.array(scores) for scores in outcome["trials"]]
    scores = list(map(Score.of, trials, outcome["thresholds"]))
    expenses = [_expense(bank, signal.values.shape, judge.experiment) for signal in judge.signals]
    redundancy, cost = np.mean(expenses, axis=0).tolist()
    return {
        "id": bank.id,
        "name": bank.name,
        "label": bank.label,
        "baseline": baseline,
        "snr": float(np.mean([score.snr for score in scores])),
        "standard_error": _standard_error(trials),
        "cost": cost,
        "redundancy": redundancy,
        "denoising": {signal.name: asdict(score) for signal, score in zip(judge.signals, scores, strict=True)},
    }


def _expense(bank: Bank | Pair, shape: tuple[int, ...], experiment: Denoising) -> tuple[float, float]:
    """Coefficients and products per sample. A pair runs a decimated transform for each choice of trees."""
    if isinstance(bank, Pair):
        redundancy, cost = np.mean([expense(tree, len(shape)) for tree in bank.trees], axis=0) * 2 ** len(shape)
        return redundancy, cost
    levels = experiment.levels(bank, shape) if experiment.undecimated else None
    return expense(bank, len(shape), levels)


def _standard_error(trials: Sequence[Array]) -> float | None:
    """Of the mean over the signals. They may share their noise, so their deviations add up trial by trial."""
    if min(map(len, trials)) < 2:
        return None
    deviations = np.zeros(max(map(len, trials)))
    for scores in trials:
        deviations[: len(scores)] += (scores - scores.mean()) / math.sqrt(len(scores) * (len(scores) - 1))
    return float(np.linalg.norm(deviations) / len(trials))


def _best_first(rows: Sequence[Row]) -> list[Row]:
    """Among equals, the cheapest."""
    return sorted(rows, key=lambda row: (-round(row["snr"], 6), row["cost"], row["id"]))
