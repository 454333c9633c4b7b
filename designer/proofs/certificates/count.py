"""Lengths that have too few taps for the zeros that the spec demands."""

from itertools import count

from designer.banks.spec import Spec
from designer.proofs.certificates.fields import Certificate, Proposal
from designer.proofs.constraints.dual import dual_equations
from designer.proofs.constraints.family import family_of
from designer.proofs.constraints.mask import mask_of


def certify(spec: Spec, proposal: Proposal) -> Certificate:
    least = _least(spec)
    return Certificate({"kind": "count", "below": least}, range(least))


def _least(spec: Spec) -> int:
    d = spec.dilation
    if spec.synthesis:
        equations = dual_equations(spec)
        given = equations.dual_lowpass
        return max(equations.moments + 1, given.symbol.length if given else equations.zeros(0).length)
    if spec.lowpass is None:
        return next(length for length in count(1) if family_of(spec, length).size >= 0)
    mask = mask_of(spec.lowpass, d)
    least = mask.symbol.length
    if spec.dual_lowpass:
        least = max(least, mask_of(spec.dual_lowpass, d).symbol.length, (spec.dual_moments or 0) + 1)
    elif spec.principle == "oep":
        least += d * mask.theta_degree(spec.moments)
    return max(least, spec.moments + 1)
