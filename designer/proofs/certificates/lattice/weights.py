"""No symmetric low-pass filter of this length or less is sub-QMF: for each centre, a weighted sum of samples of the
defect is negative on the whole family."""

from flint import fmpq, fmpq_mat

from designer.algebra.lattice import Lattice, Point, minus
from designer.algebra.numbers import decimal
from designer.banks.spec import Spec
from designer.proofs.certificates.fields import Certificate, Proposal, fractions_in, length_in, objects_in, rows_in
from designer.proofs.lattice.boxes import Box
from designer.proofs.lattice.family import LatticeFamily, families_of
from designer.proofs.lattice.forms import clearing_factor, cosines, least_value


def certify(spec: Spec, proposal: Proposal) -> Certificate | None:
    if spec.lowpass or spec.synthesis or (length := length_in(proposal)) > spec.length_limit:
        return None
    families, cases = families_of(spec, length), []
    for family, case in zip(families, objects_in(proposal, "centres", len(families)), strict=True):
        maximum = _maximum(spec.lattice, family, rows_in(case.get("points")), fractions_in(case, "weights"))
        if maximum is None or maximum >= 0:
            return None
        stated = {"points": case["points"], "weights": case["weights"], "maximum": decimal(maximum, 20)}
        cases.append({"ends": list(family.box.ends), **stated})
    return Certificate({"kind": "weights", "length": length, "centres": cases}, range(length + 1))


def defect_lags(lattice: Lattice, box: Box) -> dict[Point, Point]:
    """The differences of the box's points that lie in M Z^s, each with its power of z^M in the defect."""
    differences = Box.around(lattice.origin, 2 * max(box.shape) - 1).points
    return {k: lattice.quotient(k) for k in differences if lattice.coset(k) == lattice.origin}


def _maximum(lattice: Lattice, family: LatticeFamily, points: list[list[fmpq]], weights: list[fmpq]) -> fmpq | None:
    if not points or len(points) != len(weights) or len(points[0]) != lattice.dimension or min(weights) <= 0:
        return None
    lags = defect_lags(lattice, family.box)
    sums, powers = dict.fromkeys(lags, fmpq(0)), list(lags.values())
    for tangents, weight in zip(points, weights, strict=True):
        factor = weight * clearing_factor(tangents, powers)
        for lag, cosine in zip(lags, cosines(tangents, powers), strict=True):
            sums[lag] += factor * cosine
    form = fmpq_mat([[sums.get(minus(n, k), 0) for k in family.box.points] for n in family.box.points])
    least = least_value(form, family)
    return None if least is None else sums[lattice.origin] - abs(lattice) * least
