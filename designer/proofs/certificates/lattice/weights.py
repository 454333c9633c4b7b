"""Weights: no symmetric low-pass filter of this length or less is sub-QMF.

For each centre, a weighted sum of samples of the QMF defect is negative on the whole family.
"""

from flint import fmpq, fmpq_mat

from designer.algebra.lattice import Lattice, Point, minus
from designer.algebra.numbers import decimal
from designer.banks.spec import MAX_BOX
from designer.proofs.certificates.fields import Certificate, Proposal, fractions_in, length_in, objects_in, rows_in
from designer.proofs.constraints.lattice.boxes import Box
from designer.proofs.constraints.lattice.family import LatticeFamilies, LatticeFamily
from designer.proofs.constraints.lattice.forms import clearing_factor, cosines, least_value


def certify(families: LatticeFamilies, proposal: Proposal) -> Certificate | None:
    """For tight UEP banks with a free, symmetric low-pass filter and any number of generators."""
    length = length_in(proposal, MAX_BOX[families.lattice.dimension])
    centres = families.at(length)
    cases = []
    for family, case in zip(centres, objects_in(proposal, "centres", len(centres)), strict=True):
        points = rows_in(case.get("points"))
        weights = fractions_in(case, "weights")
        maximum = _maximum(families.lattice, family, points, weights)
        if maximum is None or maximum >= 0:
            return None
        stated = {"ends": list(family.box.ends), "points": case["points"], "weights": case["weights"]}
        cases.append(stated | {"maximum": decimal(maximum, 20)})
    return Certificate({"kind": "weights", "length": length, "centres": cases}, range(length + 1))


def defect_lags(lattice: Lattice, box: Box) -> dict[Point, Point]:
    """The differences of the box's points that lie in M Z^s, each with its power of z^M in the defect."""
    differences = Box.around(lattice.origin, 2 * max(box.shape) - 1).points
    return {k: lattice.quotient(k) for k in differences if lattice.coset(k) == lattice.origin}


def _maximum(lattice: Lattice, family: LatticeFamily, points: list[list[fmpq]], weights: list[fmpq]) -> fmpq | None:
    """The greatest weighted sum of the defect at the points; None if it has no bound, or the samples are not valid."""
    if not points or len(points) != len(weights) or len(points[0]) != lattice.dimension or min(weights) <= 0:
        return None
    lags = defect_lags(lattice, family.box)
    powers = list(lags.values())
    sums = dict.fromkeys(lags, fmpq(0))
    for tangents, weight in zip(points, weights, strict=True):
        factor = weight * clearing_factor(tangents, powers)
        for lag, cosine in zip(lags, cosines(tangents, powers), strict=True):
            sums[lag] += factor * cosine

    # g = 1 - d sum of a[n] a[k] cos((n - k) . w), over the pairs whose difference is among the lags.
    box_points = family.box.points
    form = fmpq_mat([[sums.get(minus(n, k), 0) for k in box_points] for n in box_points])
    least = least_value(form, family)
    if least is None:
        return None
    return sums[lattice.origin] - abs(lattice) * least
