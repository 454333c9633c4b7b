"""The one identity. UEP, OEP, MEP and the mixed OEP are its special cases (Daubechies and Han 2004, Theorem 2.2)."""

from collections.abc import Sequence

from flint import fmpq

from designer.algebra.deadline import checkpoint
from designer.algebra.laurent import ONE, Laurent


def channel(f: Laurent, g: Laurent, dilation: int) -> list[Laurent]:
    """One channel's share: for each phase p, the sum over lags k of z^k d sum_{n = p mod d} f[n] g[n + k]."""
    checkpoint()
    return [part.adjoint() * g * dilation for part in f.cosets(dilation)]


def defect(
    synthesis: Sequence[Laurent], analysis: Sequence[Laurent], dilation: int, theta: Laurent = ONE
) -> list[Laurent]:
    """The identity's left side minus its right, one polynomial in the lag for each phase. Low-pass filters first."""
    weighted = [theta.upsample(dilation) * analysis[0], *analysis[1:]]
    shares = [channel(f, g, dilation) for f, g in zip(synthesis, weighted, strict=True)]
    return [sum(phase, -theta) for phase in zip(*shares, strict=True)]


def largest_error(synthesis: Sequence[Laurent], analysis: Sequence[Laurent], dilation: int, theta: Laurent) -> fmpq:
    """The largest error in the identity, in the low-pass sum and in theta's sum."""
    errors = defect(synthesis, analysis, dilation, theta)
    return max(abs(synthesis[0](1) - 1), abs(theta(1) - 1), *(error.peak() for error in errors))
