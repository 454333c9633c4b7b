"""Lengths that have too few taps for the zeros that the spec demands."""

from itertools import count

from designer.banks.spec import Spec
from designer.proofs.certificates.fields import Certificate, Proposal
from designer.proofs.certificates.lattice.count import least_length
from designer.proofs.constraints.dual import dual_equations
from designer.proofs.constraints.family import family_of
from designer.proofs.constraints.mask import dual_lowpass_of, lowpass_of


def certify(spec: Spec, proposal: Proposal) -> Certificate | None:
    """The bound that the proposal states, or the best one."""
    least = least_length(spec) if spec.matrix else _least(spec)
    below = proposal.get("below", least)
    if type(below) is not int or not 1 <= below <= least:
        return None
    return Certificate({"kind": "count", "below": below}, range(below))


def _least(spec: Spec) -> int:
    d = spec.dilation
    if spec.synthesis:
        equations = dual_equations(spec)
        given = equations.dual_lowpass
        return max(equations.moments + 1, given.symbol.length if given else equations.zeros(0).length)
    if spec.lowpass is None:
        return next(length for length in count(1) if family_of(spec, length).size >= 0)
    mask = lowpass_of(spec)
    least = mask.symbol.length
    if spec.dual_lowpass:
        least = max(least, dual_lowpass_of(spec).symbol.length, (spec.dual_moments or 0) + 1)
    elif spec.principle == "oep":
        least += d * mask.theta_degree(spec.moments)
    return max(least, spec.moments + 1)
