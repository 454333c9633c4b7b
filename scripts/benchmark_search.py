"""Times the engine beside what a user would write instead, and prints the tables of docs/performance.md.

Every run has a fresh process and one thread, and its CPU time is taken after its imports. A baseline's answer is right
if it is the length that the engine proves shortest; the engine's, if `check` accepts it in another fresh process.
"""

import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from multiprocessing import get_context
from typing import Any, NamedTuple

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ[variable] = "1"


class Run(NamedTuple):
    answer: Any
    seconds: float
    megabytes: float


def measured(job: Callable[[], Any]) -> Run:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_timed, job).result()


def _timed(job: Callable[[], Any]) -> Run:
    for module in (
        "baselines",
        "clarabel",
        "scs",
        "designer.driver.search",
        "designer.proofs.check",
        "designer.programs.lattice.given",
    ):
        import_module(module)
    # Long steps run in a child process, so the children's time and memory count too.
    started = sum(os.times()[:4])
    answer = job()
    seconds = max(sum(os.times()[:4]) - started, 0.01)
    kilobytes = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return Run(answer, seconds, kilobytes / 1024)


def engine(**options: Any) -> dict[str, Any]:
    from designer.banks.spec import Spec
    from designer.driver.search import solve

    return json.loads(json.dumps(solve(Spec(**options)).to_json()))


def checked(result: dict[str, Any]) -> list[str]:
    from designer.proofs.check import check

    return check(result)


def baseline(name: str, moments: int, **settings: float) -> Any:
    return getattr(import_module("baselines"), name)(moments, **settings)


def searched(**options: Any) -> tuple[Run, list[str]]:
    """The engine's run, and the cells: length, verdict, time, memory, and the check's share of the time."""
    run = measured(partial(engine, **options))
    check = measured(partial(checked, run.answer))
    verdict = (
        "WRONG" if check.answer else "proved" if run.answer["length"] == run.answer["lower_bound"] else "not proved"
    )
    cells = [f"{run.seconds:.2f} s", f"{run.megabytes:.0f} MB", f"{check.seconds / run.seconds:.2f}"]
    return run, [f"{run.answer['length']}, {verdict}", *cells]


def beside(ours: Run, theirs: Run) -> list[str]:
    verdict = "right" if theirs.answer == ours.answer["length"] else "wrong"
    return [f"{theirs.answer}, {verdict}", f"{theirs.seconds / ours.seconds:.1f}", f"{theirs.megabytes:.0f} MB"]


def against_sdp() -> Iterator[list[str]]:
    yield ["Moments", *_OURS, "SCS, defaults", "Time / ours", "Peak", "SCS, eps 1e-9", "Time / ours", "Peak"]
    for moments in range(10, 15):
        ours, cells = searched(moments=moments)
        for settings in ({}, {"eps": 1e-9, "max_iters": 20_000}):
            cells += beside(ours, measured(partial(baseline, "gram_sdp", moments, **settings)))
        yield [str(moments), *cells]


def growth() -> Iterator[list[str]]:
    yield ["Moments", *_OURS]
    seconds = {}
    for moments in range(1, 33):
        run, cells = searched(moments=moments)
        seconds[moments] = run.seconds
        if moments % 4 == 0 or not cells[0].endswith(", proved"):
            yield [str(moments), *cells]
    from numpy import log, polyfit

    slope = polyfit(log(range(16, 33)), log([seconds[moments] for moments in range(16, 33)]), 1)[0]
    yield [f"Every V to 32 ran; from 16 the time grows as V^{slope:.1f}", *[""] * len(_OURS)]


def two_generators() -> Iterator[list[str]]:
    yield ["Moments", *_OURS, "Least squares", "Time / ours", "Peak"]
    for moments in range(2, 13):
        ours, cells = searched(moments=moments, generators=2)
        theirs = (
            beside(ours, measured(partial(baseline, "whole_bank", moments))) if moments <= 8 else ["not run", "", ""]
        )
        yield [str(moments), *cells, *theirs]


def further() -> Iterator[list[str]]:
    """The hardest searches for two symmetric generators, as ratios to that for 10 moments."""
    yield ["Moments", "Sum rules", "Low-pass filter", *_OURS, "Time / 10 moments"]
    usual = measured(partial(engine, moments=10, generators=2))
    cases = [(5, 9, None), (4, 10, None), (6, 10, None), (5, 11, None), (7, 11, None), (4, None, "bspline:4")]
    for moments, rules, lowpass in [*cases, (13, None, None)]:
        options = {"sum_rules": rules, "lowpass": lowpass, "principle": "oep" if lowpass else "uep"}
        run, cells = searched(moments=moments, generators=2, **options)
        kind = f"`{lowpass}`, OEP" if lowpass else "free"
        yield [str(moments), str(rules or ""), kind, *cells, f"{run.seconds / usual.seconds:.1f}"]


def general_continuation(moments: int) -> float | None:
    """The exponent of the best bank that the general homotopy finds at the length 4V - 2."""
    from designer.banks.spec import Spec
    from designer.programs.free.squares import Squares
    from designer.proofs.questions.kinds import question_of

    designs = Squares(question_of(Spec(moments=moments, generators=2))).designs(4 * moments - 2)
    return next((design.bank.properties["sobolev"] for design in designs), None)


def constructed() -> Iterator[list[str]]:
    """The whole search by the quarter-shift construction, beside the general homotopy's search for the bank alone."""
    yield ["Moments", *_OURS, "Bound", "Exponent", "General: exponent", "Time / ours"]
    for moments in (14, 16, 20, 32):
        ours, cells = searched(moments=moments, generators=2)
        cells += [str(ours.answer["lower_bound"]), str(ours.answer["properties"]["sobolev"])]
        theirs = ["not run", ""]
        if moments == 16:
            general = measured(partial(general_continuation, moments))
            theirs = [str(general.answer or "no bank"), f"{general.seconds / ours.seconds:.1f}"]
        yield [str(moments), *cells, *theirs]


def demanded() -> Iterator[list[str]]:
    """Searches with demands, as ratios to the same search without them."""
    yield ["Moments", "Demands and options", *_OURS, "Time / without demands"]
    free = {"symmetric": False}
    cases: list[tuple[int, dict[str, Any], dict[str, Any]]] = [
        (1, {"stopband": "0.5:40"}, {}),
        (4, {"stopband": "0.6:40"}, {}),
        (2, {"stopband": "0.6:40", "passband": "0.3:0.5"}, {}),
        (6, {"stopband": "0.55:60"}, {}),
        (3, {"interpolating": True}, {}),
        (2, {"stopband": "0.7:40"}, free),
        (2, {"stopband": "0.65:40"}, free | {"generators": 1}),
        (2, {"stopband": "0.45:40"}, {"dilation": 3}),
        (4, {"stopband": "0.52:100", "passband": "0.468:0.1"}, {}),
        (2, {"stopband": "0.545:100"}, free | {"generators": 1}),
    ]
    for moments, demands, options in cases:
        plain = measured(partial(engine, moments=moments, **options))
        run, cells = searched(moments=moments, **demands, **options)
        words = ", ".join(f"{name} {value}".lower() for name, value in (demands | options).items())
        yield [str(moments), words, *cells, f"{run.seconds / plain.seconds:.1f}"]


def first_fit(order: int) -> int:
    """The engine's work up to the point where the box is known to hold a bank, which is all that the SDP decides."""
    from designer.banks.spec import Spec
    from designer.programs.lattice.given import GivenLattice
    from designer.proofs.questions.kinds import question_of

    spec = Spec(moments=1, lowpass=f"bspline:{order}", dimension=2, symmetric=False)
    return GivenLattice(question_of(spec), question_of(spec).lowpass).highpass(order + 1).first.generators


def boxes() -> Iterator[list[str]]:
    plain = ["SCS: generators", "Residual", "Time / first fit", "Time / ours", "Peak"]
    yield [*_OURS, "Generators", "First fit", *plain]
    for order in (2, 3, 4, 6, 8, 11, 15):
        ours, cells = searched(moments=1, lowpass=f"bspline:{order}", dimension=2, symmetric=False)
        first, theirs = measured(partial(first_fit, order)), measured(partial(baseline, "plain_gram_sdp", order))
        cells += [str(len(ours.answer["bank"]["highpass"])), f"{first.seconds:.2f} s"]
        ratios = [f"{theirs.seconds / run.seconds:.2g}" for run in (first, ours)]
        yield [*cells, str(theirs.answer[0]), f"{theirs.answer[1]:.0e}", *ratios, f"{theirs.megabytes:.0f} MB"]


def start_up() -> Iterator[list[str]]:
    def seconds(*words: str) -> float:
        times = []
        for _ in range(9):
            started = time.perf_counter()
            subprocess.run([sys.executable, *words], check=True, capture_output=True)
            times.append(time.perf_counter() - started)
        return statistics.median(times)

    yield ["Command", "Time / `import cvxpy`"]
    with tempfile.TemporaryDirectory() as folder:
        os.environ["DESIGNER_CATALOG"] = os.path.join(folder, "empty.sqlite")
        reference = seconds("-c", "import cvxpy")
        for command in ("--help", "list", "show dhrs-2.19"):
            yield [f"`designer {command}`", f"{seconds('-m', 'designer', *command.split()) / reference:.2f}"]


_OURS = ["Length", "Time", "Peak", "Check / search"]
TABLES = {
    "sdp": against_sdp,
    "growth": growth,
    "two": two_generators,
    "further": further,
    "constructed": constructed,
    "demands": demanded,
    "boxes": boxes,
    "start": start_up,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=TABLES, help="one table only")
    only = parser.parse_args().only
    for name in [only] if only else TABLES:
        for number, row in enumerate(TABLES[name]()):
            print("|", " | ".join(row), "|", flush=True)
            if number == 0:
                print("| --- " * len(row) + "|")
        print()


if __name__ == "__main__":
    main()
