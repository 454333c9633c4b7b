"""No tight bank is this short: a dual solution of the Gram-matrix SDP, for each centre of the low-pass filter.

The multipliers weigh the identity's equations so that every possible high-pass filter adds something non-negative,
while the low-pass filter alone already exceeds the right side.
"""

from flint import fmpq, fmpq_mat

from designer.algebra.numbers import decimal
from designer.banks.spec import Spec
from designer.proofs.certificates.fields import Certificate, Proposal, fractions_in, length_in, objects_in
from designer.proofs.lattice.boxes import Box, Numbering, every_box
from designer.proofs.lattice.family import LatticeFamily, families_of
from designer.proofs.lattice.forms import is_semidefinite, least_value, restricted
from designer.proofs.lattice.mask import lattice_lowpass_of


def certify(spec: Spec, proposal: Proposal) -> Certificate | None:
    if spec.synthesis or (length := length_in(proposal)) > spec.length_limit:
        return None
    families, numbering, cases = lowpass_families(spec, length), Numbering(spec.lattice, length), []
    for family, case in zip(families, objects_in(proposal, "centres", len(families)), strict=True):
        multipliers = fractions_in(case, "multipliers")
        if len(multipliers) != numbering.count or (excess := _excess(spec, family, numbering, multipliers)) <= 0:
            return None
        for box in every_box(spec.lattice, length, spec.symmetric):
            basis = box.basis(certain_moments(spec))
            if basis and not is_semidefinite(restricted(_form(box, numbering, multipliers), box, basis)):
                return None
        cases.append({"ends": list(family.box.ends), "multipliers": case["multipliers"], "excess": decimal(excess, 20)})
    return Certificate({"kind": "gram", "length": length, "centres": cases}, range(length + 1))


def lowpass_families(spec: Spec, length: int) -> list[LatticeFamily]:
    """A given filter is a family of one."""
    if not spec.lowpass:
        return families_of(spec, length)
    a = lattice_lowpass_of(spec).symbol
    return [LatticeFamily(Box(a.start, a.shape), a)] if a.length <= length else []


def certain_moments(spec: Spec) -> int:
    """The |b|^2 add up to 1 - |a|^2, so an exact low-pass filter gives its flatness to every high-pass filter."""
    if spec.lowpass and (mask := lattice_lowpass_of(spec)).is_exact:
        return max(spec.moments, mask.flatness)
    return spec.moments


def _form(box: Box, numbering: Numbering, multipliers: list[fmpq]) -> fmpq_mat:
    return fmpq_mat([[multipliers[i] for i in row] for row in numbering.table(box.points)])


def _excess(spec: Spec, family: LatticeFamily, numbering: Numbering, multipliers: list[fmpq]) -> fmpq:
    form = _form(family.box, numbering, multipliers)
    if (least := least_value(form, family)) is None:
        return fmpq(0)
    if spec.lowpass and (radius := lattice_lowpass_of(spec).radius):
        slopes = form * fmpq_mat([[family.origin[n]] for n in family.box.points])
        least -= 2 * radius * sum(map(abs, slopes.entries())) + radius**2 * sum(map(abs, form.entries()))
    return least - sum(multipliers[: spec.dilation]) / spec.dilation
