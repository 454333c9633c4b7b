"""Gram: no tight bank on the given low-pass filter is this short.

The identity says that the high-pass filters' shares add up to a band matrix R(theta). The certificate weighs its
entries with multipliers such that (1) every possible filter's share is at least 0, (2) theta's unknowns drop out, and
(3) the weighted band matrix is negative. It is a dual solution of the Gram-matrix SDP.
"""

from collections.abc import Sequence
from math import prod

from flint import fmpq

from designer.algebra.laurent import Laurent
from designer.algebra.numbers import decimal
from designer.algebra.positivity import pivots
from designer.proofs.certificates.fields import Certificate, Proposal, fractions_in, length_in, texts
from designer.proofs.constraints.band import TightIdentity
from designer.proofs.constraints.windows import Window


def certify(identity: TightIdentity, proposal: Proposal) -> Certificate | None:
    """For tight banks on an exact low-pass filter, with any number of generators.

    multipliers[d * lag + phase] belongs to that lag and phase.
    """
    length = length_in(proposal)
    multipliers = fractions_in(proposal, "multipliers")
    d = identity.mask.dilation
    if not identity.is_divisible or len(multipliers) != d * (length - identity.moments):
        return None
    band = identity.band(length)
    if band is None:
        return None

    value, *theta_slopes = [_weighted(rows, multipliers) for rows in band.targets]
    if value >= 0 or any(theta_slopes):
        return None

    determinants = []
    for window in identity.windows(length):
        diagonal = pivots(_hessian(window, multipliers, d))
        if diagonal is None or diagonal[-1] < 0:
            return None
        determinants.append(decimal(prod(diagonal), 20))

    data = {"kind": "gram", "length": length, "multipliers": texts(multipliers), "value": decimal(value, 20)}
    return Certificate(data | {"determinants": determinants}, range(length + 1))


def _weighted(rows: Sequence[Laurent], multipliers: Sequence[fmpq]) -> fmpq:
    """The sum of a band matrix's entries times their multipliers. It has a row for each phase."""
    total = fmpq(0)
    for index, multiplier in enumerate(multipliers):
        lag, phase = divmod(index, len(rows))
        total += multiplier * rows[phase][lag]
    return total


def _hessian(window: Window, multipliers: Sequence[fmpq], d: int) -> list[list[fmpq]]:
    """That of one filter's weighted share, as a function of the window's unknowns."""

    def second_derivative(n: int, m: int) -> fmpq:
        multiplier = multipliers[d * abs(m - n) + min(n, m) % d]
        if n == m:
            return 2 * multiplier
        return multiplier

    def entry(first: dict[int, int], second: dict[int, int]) -> fmpq:
        total = fmpq(0)
        for n, first_sign in first.items():
            for m, second_sign in second.items():
                total += first_sign * second_sign * second_derivative(n, m)
        return total

    unknowns = window.taps()
    return [[entry(first, second) for second in unknowns] for first in unknowns]
