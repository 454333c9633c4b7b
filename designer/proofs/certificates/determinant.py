"""No OEP bank with so few symmetric generators is this short: no theta makes the determinant a square.

A bank may be longer than its theta forces it to be, so every degree up to the greatest is refuted in one certificate.
"""

from designer.banks.spec import Spec
from designer.proofs.certificates.arguments import every_type
from designer.proofs.certificates.fields import Certificate, Proposal, length_in
from designer.proofs.constraints.determinant import has_square_determinant, theta_families
from designer.proofs.constraints.mask import lowpass_of


def certify(spec: Spec, proposal: Proposal) -> Certificate | None:
    length, degrees = length_in(proposal), proposal.get("degrees")
    if not has_square_determinant(spec) or not (mask := lowpass_of(spec)).is_exact or not isinstance(degrees, list):
        return None
    families = theta_families(mask, spec.moments, length)
    if len(degrees) != len(families):
        return None
    proved = []
    for family, arguments in zip(families, degrees, strict=True):
        if not (completed := every_type(spec, family, arguments)):
            return None
        proved.append(completed)
    return Certificate({"kind": "determinant", "length": length, "degrees": proved}, range(length + 1))
