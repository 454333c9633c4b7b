"""A filter as second-order sections, in the form that SciPy's sosfilt and MATLAB's take."""

from typing import Any

import numpy as np
from flint import fmpq
from scipy import signal

from designer.algebra.laurent import Laurent
from designer.algebra.turns import working_precision
from designer.banks.filter import Filter, quotient
from designer.banks.measures.zeros import zero_order
from designer.errors import InputError

MAX_ORDER = 128
_ACCURACY = 1e-9


def sections(f: Filter) -> dict[str, Any]:
    """The filter is z^start times the `causal` sections in z, times the `anticausal` ones in 1/z.

    Our z is SciPy's z^-1. A zero of the denominator inside the unit circle is stable only backwards in time.
    """
    exact = quotient(f)
    p, q = exact.numerator, exact.denominator
    if (order := max(p.length, q.length) - 1) > MAX_ORDER:
        raise InputError(f"its order is {order}; second-order sections are written up to {MAX_ORDER}")
    roots = _roots(q)
    inside, outside = roots[abs(roots) < 1], roots[abs(roots) >= 1]
    gain = float(p[p.start] / q[q.start]) * np.prod(-inside).real
    causal, anticausal = signal.zpk2sos(1 / _roots(p), 1 / outside, gain), signal.zpk2sos([], inside, 1)
    start, w = p.start - q.start - len(inside), np.linspace(0, np.pi, 257)
    with np.errstate(all="ignore"):
        response = signal.sosfreqz(causal, w)[1] * signal.sosfreqz(anticausal, -w)[1] * np.exp(-1j * w * start)
    true = exact.response(w)
    if not abs(response - true).max() <= _ACCURACY * abs(true).max():
        raise InputError("its zeros and poles do not hold it to 9 digits in doubles; export its taps instead")
    return {"start": start, "causal": causal.tolist(), "anticausal": anticausal.tolist()}


def _roots(f: Laurent) -> np.ndarray:
    """The multiple zeros at 1 and -1 are divided out first, since rounded taps would scatter them."""
    roots: list[complex] = []
    for root, turn in ((1, 0), (-1, fmpq(1, 2))) if f else ():
        count = min(zero_order(f, turn=turn), f.length - 1)
        f, roots = f // Laurent([-root, 1]) ** count, roots + [root] * count
    with working_precision(80):
        found = f.poly.complex_roots() if f.length > 1 else []
        return np.array(roots + [complex(root.mid()) for root, times in found for _ in range(times)], complex)
