"""Determinant: no OEP bank with so few symmetric generators is this short, for no theta makes det M a square.

A bank may be longer than its theta forces it to be, so every degree up to the greatest is refuted in one certificate.
"""

from collections.abc import Sequence

from designer.proofs.certificates.arguments import every_type
from designer.proofs.certificates.fields import Certificate, Proposal, length_in
from designer.proofs.constraints.determinant import theta_families
from designer.proofs.constraints.mask import Mask


def certify(mask: Mask, moments: int, types: Sequence[str], proposal: Proposal) -> Certificate | None:
    """For symmetric tight OEP banks at dilation 2, with at most two generators, on an exact low-pass filter."""
    length = length_in(proposal)
    families = theta_families(mask, moments, length)
    degrees = proposal.get("degrees")
    if not isinstance(degrees, list) or len(degrees) != len(families):
        return None
    proved = []
    for family, proposed in zip(families, degrees, strict=True):
        arguments = every_type(family, types, proposed)
        if arguments is None:
            return None
        proved.append(arguments)
    return Certificate({"kind": "determinant", "length": length, "degrees": proved}, range(length + 1))
