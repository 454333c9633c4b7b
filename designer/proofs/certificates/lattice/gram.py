"""Gram: no tight bank is this short. There is a dual solution of the Gram-matrix SDP for each low-pass family.

The multipliers weigh the identity's equations so that every possible high-pass filter adds something non-negative,
while the low-pass filter alone already exceeds the right side.
"""

from flint import fmpq, fmpq_mat

from designer.algebra.numbers import decimal
from designer.banks.spec import MAX_BOX
from designer.proofs.certificates.fields import Certificate, Proposal, fractions_in, length_in, objects_in
from designer.proofs.constraints.lattice.boxes import Box, Numbering, every_box
from designer.proofs.constraints.lattice.family import LatticeFamily
from designer.proofs.constraints.lattice.forms import is_semidefinite, least_value, restricted
from designer.proofs.constraints.lattice.identity import LatticeIdentity


def certify(identity: LatticeIdentity, proposal: Proposal) -> Certificate | None:
    """For tight UEP banks with any number of generators."""
    length = length_in(proposal, MAX_BOX[identity.lattice.dimension])
    families = identity.lowpasses(length)
    numbering = Numbering(identity.lattice, length)
    cases = []
    for family, case in zip(families, objects_in(proposal, "centres", len(families)), strict=True):
        multipliers = fractions_in(case, "multipliers")
        if len(multipliers) != numbering.count:
            return None
        excess = _excess(identity, family, numbering, multipliers)
        if excess is None or excess <= 0 or not _no_filter_subtracts(identity, numbering, multipliers):
            return None
        cases.append({"ends": list(family.box.ends), "multipliers": case["multipliers"], "excess": decimal(excess, 20)})
    return Certificate({"kind": "gram", "length": length, "centres": cases}, range(length + 1))


def _form(box: Box, numbering: Numbering, multipliers: list[fmpq]) -> fmpq_mat:
    """A filter's weighted share in the identity, as a quadratic form in its taps."""
    equations = numbering.table(box.points)
    return fmpq_mat([[multipliers[equation] for equation in row] for row in equations])


def _no_filter_subtracts(identity: LatticeIdentity, numbering: Numbering, multipliers: list[fmpq]) -> bool:
    """Whether the form is non-negative on the filters with the moments, in every box."""
    for box in every_box(identity.lattice, numbering.length, identity.symmetric):
        basis = box.basis(identity.moments)
        if basis and not is_semidefinite(restricted(_form(box, numbering, multipliers), box, basis)):
            return False
    return True


def _excess(
    identity: LatticeIdentity, family: LatticeFamily, numbering: Numbering, multipliers: list[fmpq]
) -> fmpq | None:
    """The least share of a low-pass filter, less the right side. None if the share has no lower bound."""
    form = _form(family.box, numbering, multipliers)
    least = least_value(form, family)
    if least is None:
        return None
    if identity.radius:
        slopes = form * family.box.taps([family.origin]).transpose()
        least -= 2 * identity.radius * _size(slopes)
        least -= identity.radius**2 * _size(form)
    # The right side is 1 / d at the lag 0 of each phase.
    d = abs(identity.lattice)
    return least - sum(multipliers[:d]) / d


def _size(matrix: fmpq_mat) -> fmpq:
    return sum(map(abs, matrix.entries()))
