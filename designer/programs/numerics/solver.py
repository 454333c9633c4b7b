"""The one door to the conic solvers. What comes back is a proposal, whatever its status."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import redirect_stdout
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designer.algebra.deadline import checkpoint

Floats = NDArray[np.floating[Any]]

# Each solver's settings, and the name of its time limit.
SOLVERS: dict[str, tuple[dict[str, Any], str]] = {
    "SCS": ({"eps_abs": 1e-7, "eps_rel": 1e-7, "max_iters": 2500}, "time_limit_secs"),
    "CLARABEL": ({"max_threads": 1}, "time_limit"),
}


def proposals(problem: Any, *wanted: Any) -> Iterator[list[Floats]]:
    """For each solver in turn, the wanted variables' values and constraints' multipliers, if they are all finite."""
    import cvxpy as cp

    for name, (settings, limit) in SOLVERS.items():
        seconds = checkpoint()
        chatter = io.StringIO()
        try:
            with warnings.catch_warnings(), redirect_stdout(chatter):
                warnings.simplefilter("ignore")
                problem.solve(
                    solver=name, warm_start=False, **settings, **({limit: seconds} if seconds < math.inf else {})
                )
        except Exception:  # A solver that fails, in whatever way, has proposed nothing.
            if "interrupted" in chatter.getvalue():  # SCS catches Ctrl-C itself.
                raise KeyboardInterrupt from None
            continue
        checkpoint()
        values = [item.value if isinstance(item, cp.Expression) else item.dual_value for item in wanted]
        if all(value is not None and np.all(np.abs(value) < 1e100) for value in values):
            yield [np.asarray(value, dtype=float) for value in values]
