"""Splitting: no two symmetric low-pass filters of this length multiply to a flat enough product.

Their factors P and Q beside the zeros have limited degrees, and P Q must equal T modulo y^k. T has degree k - 1. So the
degrees must add up to at least that, and if they add up to just that, P is a real factor of T.
"""

from designer.algebra.positivity import has_real_root
from designer.proofs.certificates.fields import Certificate, Proposal, length_in
from designer.proofs.constraints.pairs import Zeros


def certify(zeros: Zeros, proposal: Proposal) -> Certificate | None:
    """For symmetric MEP banks with both low-pass filters free. Those share their centre, and so their parity."""
    length = length_in(proposal)
    degrees = zeros.degrees(length)
    taylor = zeros.taylor(length)
    if min(degrees) < 0 or sum(degrees) < taylor.degree():
        reason = "degree"
    elif sum(degrees) == taylor.degree() and degrees[0] % 2 and not has_real_root(taylor):
        reason = "no real root"
    else:
        return None
    return Certificate({"kind": "splitting", "length": length, "by": reason}, range(length % 2, length + 1, 2))
