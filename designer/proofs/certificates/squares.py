"""No symmetric low-pass filter of exactly this length has so few generators: g / u^v = c S^2 has no real solution.

With d - 1 generators the defect g is zero. With two at dilation 2 it is a square of one of four types (Petukhov 2003,
Theorem 1). Each type is refuted on its own.
"""

from designer.banks.spec import Spec
from designer.proofs.certificates.arguments import every_type
from designer.proofs.certificates.fields import Certificate, Proposal, length_in
from designer.proofs.constraints.family import family_of, square_is_necessary


def certify(spec: Spec, proposal: Proposal) -> Certificate | None:
    length = length_in(proposal)
    if not square_is_necessary(spec) or (family := family_of(spec, length)).size < 0:
        return None
    if not (proved := every_type(spec, family, proposal.get("types"))):
        return None
    return Certificate({"kind": "squares", "length": length, "types": proved}, [length])
