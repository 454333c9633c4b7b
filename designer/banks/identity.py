"""The one identity. UEP, OEP, MEP and the mixed OEP are its special cases (Daubechies and Han 2004, Theorem 2.2).

In several variables the dilation is a lattice, d is |det M|, and the phases are the cosets of M Z^s. For rational
filters each error is a quotient, whose numerator is the identity with the denominators cleared.
"""

from collections.abc import Sequence
from typing import Generic, NamedTuple

from flint import fmpq

from designer.algebra.deadline import checkpoint
from designer.algebra.symbols import Dilation, S


class Terms(NamedTuple, Generic[S]):
    """What the identity is about: the symbols of both sides, each with its low-pass filter first, and theta."""

    synthesis: Sequence[S]
    analysis: Sequence[S]
    dilation: Dilation
    theta: S


def channel(f: S, g: S, dilation: Dilation) -> list[S]:
    """One channel's share: for each phase p, the sum over lags k of z^k d sum_{n = p mod d} f[n] g[n + k]."""
    checkpoint()
    return [phase.adjoint() * g * abs(dilation) for phase in f.cosets(dilation)]


def defect(synthesis: Sequence[S], analysis: Sequence[S], dilation: Dilation, theta: S) -> list[S]:
    """The identity's left side minus its right, one polynomial in the lag for each phase. Low-pass filters first."""
    weighted = [theta.upsample(dilation) * analysis[0], *analysis[1:]]
    errors = [-theta] * abs(dilation)
    for f, g in zip(synthesis, weighted, strict=True):
        shares = channel(f, g, dilation)
        errors = [error + share for error, share in zip(errors, shares, strict=True)]
    return errors


def identity_error(terms: Terms[S]) -> fmpq:
    """The identity's largest error in a tap; for rational filters the largest on the unit circle, which bounds that."""
    return max(phase.peak() for phase in defect(*terms))


def sum_error(terms: Terms[S]) -> fmpq:
    """By how much the low-pass filter's taps or theta's fail to sum to 1."""
    return max(abs(terms.synthesis[0](1) - 1), abs(terms.theta(1) - 1))


def largest_error(terms: Terms[S]) -> fmpq:
    """The residual: the largest error in the identity, in the low-pass sum and in theta's sum."""
    return max(identity_error(terms), sum_error(terms))
