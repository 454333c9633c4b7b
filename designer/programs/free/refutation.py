"""From the cone program's multipliers to certificates that a region is empty."""

from collections.abc import Iterator

import numpy as np
from flint import fmpq, fmpq_mat

from designer.algebra.linear import Vector
from designer.algebra.newton import Inverse, converge, double_steps
from designer.algebra.numbers import rational, significant
from designer.programs.free.scaling import Samples, Scaled
from designer.programs.numerics.solver import Floats
from designer.proofs.certificates.fields import Proposal, texts
from designer.proofs.certificates.response import negated_form, weighted_sum

_FLOORS = (1e-4, 1e-9)
"""The multipliers below these shares of the largest are left out: first many, and then few."""
_WEIGHT_BITS = 160


def proposals_of(scaled: Scaled, samples: Samples, multipliers: Floats, x: Floats) -> Iterator[Proposal]:
    """The multipliers weigh the samples to a sum that is greatest at x, and negative there."""
    largest = max(multipliers.max(), 0)
    if scaled.demands.are_linear:
        yield _response(scaled, samples.where(multipliers > 0), multipliers[multipliers > 0], x)
    elif scaled.family.symmetric:
        for floor in _FLOORS:
            kept = np.flatnonzero(multipliers > floor * largest)
            weights = [significant(rational(multipliers[i]) / samples.scales[i], 24) for i in kept]
            yield weights_proposal(scaled.family.length, [samples.points[i] for i in kept], weights)


def weights_proposal(length: int, points: list[fmpq], weights: list[fmpq]) -> Proposal:
    return {"kind": "weights", "length": length, "points": texts(points), "weights": texts(weights)}


def no_member_proposal(length: int) -> Proposal:
    """Where linear algebra alone leaves no member, no samples are needed."""
    return {"kind": "response", "length": length, "samples": [], "energy": "0"}


def _response(scaled: Scaled, samples: Samples, multipliers: Floats, x: Floats) -> Proposal:
    """Most samples are linear in the unknowns, so the sum stays bounded only if their slopes cancel very closely.

    Newton's method makes them cancel at x to many more digits than the solver has. A little energy bounds the rest.
    """
    values, slopes = samples.slack(x)
    shortfall = max(-float(multipliers @ values), 1e-300)
    parameters = fmpq_mat([[1, *scaled.coordinates.exact(x, 1e-15)]])

    def proposal(shares: Vector, energy: float) -> Proposal:
        """Each multiplier is taken times its share."""
        entries: dict[int, Proposal] = {}
        for i, (multiplier, share) in enumerate(zip(multipliers.tolist(), shares, strict=True)):
            if share == 0:
                continue
            owner = int(samples.owners[i])
            entry = entries.setdefault(owner, scaled.inequalities[owner].label | {"points": [], "weights": []})
            weight = significant(abs(share) * rational(multiplier) / samples.scales[i], _WEIGHT_BITS)
            entry["points"].append(str(samples.points[i]))
            entry["weights"].append(str(weight))
        stated = {"samples": list(entries.values()), "energy": str(significant(rational(energy), 8))}
        return no_member_proposal(scaled.family.length) | stated

    def gradient(shares: Vector) -> Vector:
        """That of the weighted sum at x, as the checker computes that sum."""
        total = weighted_sum(scaled.family, scaled.demands, proposal(shares, 0.0))
        by_parameter = -2 * parameters * negated_form(scaled.family, scaled.subspace, total)
        by_parameter[0, 0] = 0
        return list(map(rational, scaled.coordinates.floats(by_parameter)[0, 1:].tolist()))

    def inverse_at(shares: Vector, damping: float) -> Inverse:
        return np.linalg.pinv(slopes.T * multipliers, 1e-15).dot

    shares = [fmpq(1)] * len(multipliers)
    if scaled.size and len(multipliers):
        bits = _WEIGHT_BITS - 30
        shares = converge(double_steps(gradient, inverse_at, shares, bits), bits, 8, patience=0, gain=2).best.point
    return proposal(shares, shortfall / 4)
