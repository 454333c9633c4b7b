"""No tight bank on the given low-pass filter is this short: a dual solution of the Gram-matrix SDP.

The multipliers weigh the identity's equations so that every possible high-pass filter adds something non-negative,
theta's unknowns drop out, and the right side is negative.
"""

from collections.abc import Sequence
from math import prod

from flint import fmpq

from designer.algebra.laurent import Laurent
from designer.algebra.numbers import decimal
from designer.algebra.positivity import pivots
from designer.banks.spec import Spec
from designer.proofs.certificates.fields import Certificate, Proposal, fractions_in, length_in, texts
from designer.proofs.constraints.band import Window, every_window, tight_band
from designer.proofs.constraints.mask import lowpass_of


def certify(spec: Spec, proposal: Proposal) -> Certificate | None:
    """multipliers[d * lag + phase] belongs to that lag and phase."""
    length, multipliers, d = length_in(proposal), fractions_in(proposal, "multipliers"), spec.dilation
    if spec.lowpass is None or spec.dual_lowpass or not (mask := lowpass_of(spec)).is_exact:
        return None
    if mask.sum_rules < spec.moments or (spec.principle == "uep" and mask.flatness < spec.moments):
        return None
    if (band := tight_band(spec, mask, length)) is None or len(multipliers) != d * (length - spec.moments):
        return None
    value, *others = (weighted(rows, multipliers) for rows in band.targets)
    if value >= 0 or any(others):
        return None
    diagonals = [pivots(_block(window, multipliers, d)) or [fmpq(-1)] for window in every_window(spec, length)]
    if min(map(min, diagonals)) < 0:
        return None
    data = {"kind": "gram", "length": length, "multipliers": texts(multipliers), "value": decimal(value, 20)}
    return Certificate(data | {"determinants": [decimal(prod(one), 20) for one in diagonals]}, range(length + 1))


def weighted(rows: Sequence[Laurent], multipliers: Sequence[fmpq]) -> fmpq:
    return sum((multiplier * rows[i % len(rows)][i // len(rows)] for i, multiplier in enumerate(multipliers)), fmpq(0))


def _block(window: Window, multipliers: Sequence[fmpq], d: int) -> list[list[fmpq]]:
    def entry(n: int, m: int) -> fmpq:
        return multipliers[d * abs(m - n) + min(n, m) % d] * (2 if n == m else 1)

    unknowns = window.taps()
    return [
        [sum((entry(n, m) * s * t for n, s in f.items() for m, t in g.items()), fmpq(0)) for g in unknowns]
        for f in unknowns
    ]
