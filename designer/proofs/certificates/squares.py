"""Squares: no symmetric low-pass filter of exactly this length has so few generators.

With d - 1 generators the QMF defect g is zero. With two at dilation 2, g / u^v is c S^2 for a real polynomial S and
one of four types c (Petukhov 2003, Theorem 1). The certificate has an argument against each type.
"""

from collections.abc import Sequence

from designer.proofs.certificates.arguments import every_type
from designer.proofs.certificates.fields import Certificate, Proposal, length_in
from designer.proofs.constraints.family import Families


def certify(families: Families, types: Sequence[str], proposal: Proposal) -> Certificate | None:
    """For tight UEP banks with a free, symmetric low-pass filter whose defect must be of one of these types."""
    length = length_in(proposal)
    family = families.at(length)
    if family.is_empty:
        return None
    arguments = every_type(family, types, proposal.get("types"))
    if arguments is None:
        return None
    return Certificate({"kind": "squares", "length": length, "types": arguments}, [length])
