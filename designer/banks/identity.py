"""The one identity. UEP, OEP, MEP and the mixed OEP are its special cases (Daubechies and Han 2004, Theorem 2.2).

In several variables the dilation is a lattice, d is |det M|, and the phases are the cosets of M Z^s. For rational
filters each error is a quotient, whose numerator is the identity with the denominators cleared.
"""

from collections.abc import Sequence
from typing import Any, TypeVar

from flint import fmpq

from designer.algebra.deadline import checkpoint
from designer.algebra.laurent import ONE, Laurent
from designer.algebra.multivariate import Multivariate
from designer.algebra.quotients import Quotient

Symbol = TypeVar("Symbol", Laurent, Multivariate, Quotient)


def channel(f: Symbol, g: Symbol, dilation: Any) -> list[Symbol]:
    """One channel's share: for each phase p, the sum over lags k of z^k d sum_{n = p mod d} f[n] g[n + k]."""
    checkpoint()
    return [part.adjoint() * g * abs(dilation) for part in f.cosets(dilation)]


def defect(synthesis: Sequence[Symbol], analysis: Sequence[Symbol], dilation: Any, theta: Any = ONE) -> list[Symbol]:
    """The identity's left side minus its right, one polynomial in the lag for each phase. Low-pass filters first."""
    weighted: list[Any] = [theta.upsample(dilation) * analysis[0], *analysis[1:]]
    shares = [channel(f, g, dilation) for f, g in zip(synthesis, weighted, strict=True)]
    return [sum(phase, -theta) for phase in zip(*shares, strict=True)]


def largest_error(synthesis: Sequence[Symbol], analysis: Sequence[Symbol], dilation: Any, theta: Symbol) -> fmpq:
    """The largest error in the identity, in the low-pass sum and in theta's sum.

    It is the largest in a tap, and for rational filters the largest on the unit circle, which bounds that.
    """
    errors = defect(synthesis, analysis, dilation, theta)
    return max(abs(synthesis[0](1) - 1), abs(theta(1) - 1), *(error.peak() for error in errors))
