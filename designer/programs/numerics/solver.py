"""The one door to the conic solvers. What comes back is a proposal, whatever its status."""

import math
import sys
import threading
from collections.abc import Generator, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designer.algebra.apart import apart
from designer.algebra.deadline import checkpoint
from designer.errors import InputError

Floats = NDArray[np.floating[Any]]

SETTINGS: dict[str, dict[str, Any]] = {
    "SCS": {"eps_abs": 1e-7, "eps_rel": 1e-7, "max_iters": 2500},
    "CLARABEL": {"max_threads": 1},
}
_QUICK_ENTRIES = 100_000
"""With more entries in its matrix, a program keeps SCS busy for seconds."""

_FAILURES: ContextVar[list[str]] = ContextVar("failures")


class Breakdown(Exception):
    """A solver that was used rightly broke down on one program."""


@contextmanager
def noting_failures() -> Iterator[list[str]]:
    """Gives a list that gains a line whenever a solver breaks down."""
    token = _FAILURES.set([])
    try:
        yield _FAILURES.get()
    finally:
        _FAILURES.reset(token)


def one_thread() -> AbstractContextManager[Any]:
    """For fits from random starts, which another order of summation would send elsewhere. They are no slower for it."""
    from threadpoolctl import threadpool_limits

    import_module("scipy.linalg")  # It brings a BLAS of its own.
    return threadpool_limits(1)


def proposals(problem: Any, *wanted: Any, solvers: Iterable[str] = SETTINGS) -> Iterator[list[Floats]]:
    """For each solver in turn, the wanted variables' values and constraints' multipliers, if they are all finite."""
    import cvxpy as cp

    for name in solvers:
        checkpoint()
        try:
            solve(problem, name)
        except Breakdown as failure:
            _FAILURES.get([]).append(f"{name}: {failure}")
            continue
        finally:
            checkpoint()
        values = [item.value if isinstance(item, cp.Expression) else item.dual_value for item in wanted]
        if all(value is not None and np.all(np.abs(value) < 1e100) for value in values):
            yield [np.asarray(value, dtype=float) for value in values]


def solve(problem: Any, name: str) -> None:
    """`problem.solve` step by step, to tell a misuse from a breakdown, to watch long runs, and to warn nobody."""
    import cvxpy as cp

    try:
        import_module(name.lower())
    except ImportError as error:
        raise _unusable(name, error) from error
    with np.errstate(all="ignore"):
        try:
            data, chain, inverse = problem.get_problem_data(name, solver_opts=dict(SETTINGS[name]))
        except cp.SolverError as error:
            raise Breakdown("it takes no program of this form") from error
        if not all(np.isfinite(part).all() for part in (data["A"].data, data["b"], data["c"])):
            raise Breakdown("the data are not finite")
        try:
            answer = _scs(data) if name == "SCS" else _clarabel(data)
        except BaseException as error:
            # Older releases of SCS refuse a setting with a ValueError.
            if isinstance(error, TypeError | AttributeError) or "Error parsing" in str(error):
                raise _unusable(name, error) from error
            # A panic in Clarabel's Rust code is no Exception, and its class cannot be imported.
            if isinstance(error, ValueError | ArithmeticError) or type(error).__name__ == "PanicException":
                raise Breakdown(" ".join(str(error).split())[:100]) from error
            raise
        solution = chain.invert(answer, inverse)
        if solution.status in cp.settings.ERROR:
            raise Breakdown("numerical trouble")
        problem.unpack(solution)


def _unusable(name: str, error: BaseException) -> InputError:
    return InputError(f"the solver {name} cannot be called as this program needs; upgrade or reinstall it ({error})")


def _scs(data: dict[str, Any]) -> Any:
    import scs
    from cvxpy.reductions.solvers.conic_solvers.scs_conif import dims_to_solver_dict

    limit = {"time_limit_secs": seconds} if (seconds := checkpoint()) < math.inf else {}
    program = {key: data[key] for key in "PAbc" if key in data}
    call = partial(_muted_scs, program, dims_to_solver_dict(data["dims"]), SETTINGS["SCS"] | limit)
    answer = apart(call, data["A"].nnz > _QUICK_ENTRIES)
    if answer["info"]["status_val"] == scs.SIGINT:  # SCS catches Ctrl-C itself.
        raise KeyboardInterrupt
    return answer


def _muted_scs(program: dict[str, Any], cones: dict[str, Any], settings: dict[str, Any]) -> Any:
    import scs

    with _Muted():
        return scs.solve(program, cones, verbose=False, **settings)


def _clarabel(data: dict[str, Any]) -> Any:
    import clarabel
    import scipy.sparse as sparse
    from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import dims_to_solver_cones

    settings = clarabel.DefaultSettings()
    for key, value in (SETTINGS["CLARABEL"] | {"verbose": False}).items():
        setattr(settings, key, value)
    quadratic = sparse.triu(data.get("P", sparse.csc_array((len(data["c"]),) * 2))).tocsc()
    cones = dims_to_solver_cones(data["dims"])
    solver = clarabel.DefaultSolver(quadratic, data["c"], data["A"], data["b"], cones, settings)
    raised: list[BaseException] = []

    next(watch := _watch(raised))
    solver.set_termination_callback(watch.send)
    answer = solver.solve()
    if raised:
        raise raised[0]
    return answer


def _watch(raised: list[BaseException]) -> Generator[bool, object, None]:
    """Tells Clarabel at each step whether to stop, and keeps the reason, which Clarabel would print and ignore.

    It is a generator because a waiting Ctrl-C is raised as soon as Python runs again: in a function, before its `try`.
    """
    try:
        while True:
            yield False
            checkpoint()
    except (Exception, KeyboardInterrupt) as error:
        raised.append(error)
    yield True


class _Muted:
    """SCS prints its complaints to `sys.stdout`. This drops them, and lets the other threads' text through."""

    def __enter__(self) -> None:
        self._stream = sys.stdout
        self._thread: threading.Thread | None = threading.current_thread()
        if self._stream is not None:
            sys.stdout = self

    def __exit__(self, *_: object) -> None:
        self._thread = None
        # Another thread may have redirected it meanwhile, and will then put this object back.
        if sys.stdout is self:
            sys.stdout = self._stream

    def write(self, text: str) -> int:
        return len(text) if threading.current_thread() is self._thread else self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
