"""The Sobolev exponent of a refinable function in one variable, by the transition operator."""

import math
from typing import Any

from flint import arb, arb_mat, fmpq

from designer.algebra.deadline import checkpoint
from designer.algebra.laurent import Laurent, box
from designer.algebra.quotients import Quotient
from designer.algebra.turns import working_precision

_MOST_IN_BALLS = 256
"""The largest operator that is worked on in high precision."""


def sobolev(lowpass: Laurent, dilation: int, rules: int) -> float | None:
    """The exponent of a filter that has the sum rules: sharp for stable shifts, else a lower bound.

    None if the operator is too large for high precision and doubles do not settle it.
    """
    import numpy as np

    rest = (lowpass.adjoint() // box(dilation) ** rules) or lowpass
    scale = rest.peak()
    power = rest * rest.adjoint() / (scale * scale)
    lags = np.array([power[lag] for lag in range(rest.length)], dtype=object)
    # With a large scale the entries cancel by many digits, and doubles may get even the first decimal wrong.
    cancels = scale > 1000
    if cancels and rest.length <= _MOST_IN_BALLS * (dilation - 1):
        radius = _radius(transition_operator(lags, dilation).tolist())
    else:
        in_doubles = _radius_in_doubles(lags.astype(float), dilation)
        if cancels:
            shaken = lags.astype(float) * (1 + 1e-15 * np.random.default_rng(0).normal(size=len(lags)))
            if not math.isclose(in_doubles, _radius_in_doubles(shaken, dilation), rel_tol=1e-5):
                return None
        radius = arb(in_doubles)
    with working_precision(53):
        return rules - float((radius * scale * scale).log()) / math.log(dilation**2)


def _radius_in_doubles(lags: Any, dilation: int) -> float:
    import numpy as np

    return float(abs(np.linalg.eigvals(transition_operator(lags, dilation))).max())


def rational_sobolev(lowpass: Quotient, dilation: int, rules: int) -> float | None:
    """The same for a rational filter, whose operator acts on infinite sequences; None where doubles do not settle it.

    The symbol is analytic, so the operator is compact (Cohen and Daubechies 1996) and its sections converge fast.
    """
    import numpy as np

    if lowpass.denominator.length == 1:
        return sobolev(lowpass.numerator / lowpass.denominator, dilation, rules)
    rest, previous = Quotient(lowpass.numerator // box(dilation) ** rules, lowpass.denominator), math.inf
    for size in (2**k for k in range(5, 11) if 2**k >= lowpass.numerator.length):
        checkpoint()
        sizes = abs(rest.response(2 * np.pi * np.fft.rfftfreq(4 * size)))
        if not 0 < sizes.max() < math.inf:
            break
        lags = np.fft.irfft((sizes / sizes.max()) ** 2)
        if abs(lags[size : 2 * size]).max() > 1e-7 * lags[0]:
            continue
        radius = _radius_in_doubles(lags[:size], dilation)
        exponent = rules - math.log(radius, dilation**2) - math.log(sizes.max(), dilation)
        if abs(exponent - previous) < 1e-6:
            return exponent
        previous = exponent
    return None


def transition_operator(lags: Any, dilation: int) -> Any:
    """The transition operator of an autocorrelation given from lag 0 up along the first axis.

    It acts on even sequences only: the operator is positive, so one of them attains its spectral radius.
    """
    import numpy as np

    span = np.arange((len(lags) - 1) // (dilation - 1) + 1)
    padded = np.concatenate([lags, np.zeros(((dilation + 1) * len(span), *lags.shape[1:]), dtype=lags.dtype)])
    mirrored = np.where(span > 0, dilation * span[:, None] + span, -1)
    return dilation * (padded[abs(dilation * span[:, None] - span)] + padded[mirrored])


def _radius(rows: list[list[fmpq]], squarings: int = 12) -> arb:
    """The spectral radius, from how much the operator's power of 2^squarings grows in as many steps again."""
    with working_precision(128 + 2 * len(rows)):
        power, norms = arb_mat(rows), []
        for _ in range(squarings + 1):
            power = (power * power).mid()
            norms.append(max(abs(entry) for entry in power.entries()))
        return (norms[-1] / norms[-2]).root(2**squarings)
