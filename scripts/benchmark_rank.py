"""Time `rank` beside a loop of `compare` over the dyadic UEP banks of up to 14 taps, and compare their winners.

python scripts/benchmark_rank.py [SIGNAL ...]
"""

import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import designer
from designer.catalog.filters import Filters
from designer.catalog.query import find
from designer.catalog.store import shipped

SIGNALS = ("blocks", "doppler", "piece-regular", "camera")
REPEATS = 3
FILTERS = {"dilation": 2, "principle": "uep", "max_length": 14}


def loop(signal: str) -> dict[str, dict[str, Any]]:
    """With no baselines, which would triple its time."""
    ids = [row["id"] for row in find([shipped()], Filters(**FILTERS).query())]
    return {key: designer.compare(key, baselines=[], signals=signal).rows[0]["denoising"][signal] for key in ids}


def ranked(signal: str, workers: int | None) -> dict[str, Any]:
    return designer.rank(signal, workers=workers, catalog=shipped().path, **FILTERS)[0]


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float, float]:
    """The outcome, the seconds, and this process's CPU-seconds."""
    began, used = time.perf_counter(), time.process_time()
    return work(*arguments), time.perf_counter() - began, time.process_time() - used


def afresh(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float, float]:
    """In a new process, so that none inherits another's imports or caches."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(timed, work, *arguments).result()


def main(signals: list[str]) -> None:
    head = (
        "Signal",
        "Banks",
        "Loop",
        "`rank`",
        "Ratio",
        "Ratio of CPU time, one worker",
        "Winner's loss",
        "Standard error",
    )
    print(f"| {' | '.join(head)} |\n" + "| --- " * len(head) + "|")
    for signal in signals:
        # They take turns, and the best time of each counts, so that a busy spell hits all alike.
        tasks = (loop, signal), (ranked, signal, None), (ranked, signal, 1)
        rounds = [[afresh(*task) for task in tasks] for _ in range(REPEATS)]
        looped, shared, alone = (min(runs, key=lambda run: run[1]) for runs in zip(*rounds, strict=True))
        (scores, slow, slow_cpu), (winner, fast, _), (_, _, fast_cpu) = looped, shared, alone
        best = max(scores.values(), key=lambda score: score["snr"])
        loss, error = best["snr"] - scores[winner["id"]]["snr"], best["standard_error"] or winner["standard_error"]
        times = f"{slow:.1f} s | {fast:.1f} s | {slow / fast:.1f} | {slow_cpu / fast_cpu:.1f}"
        print(f"| `{signal}` | {len(scores)} | {times} | {loss:.2f} dB | {error:.2f} dB |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or list(SIGNALS))
