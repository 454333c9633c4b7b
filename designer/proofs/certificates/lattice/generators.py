"""Generators: how many a tight bank on a given low-pass filter in several variables needs, at every length.

With r generators and d = |det M|, the polyphase matrix has d orthonormal rows and r + 1 columns. Near 0 they can be
completed analytically, and the QMF defect is the squared length of the low-pass column in the new rows. So the defect's
leading form at 0 is a sum of r + 1 - d squares of real forms.
"""

from collections.abc import Iterator
from itertools import combinations

from flint import arb, arb_mat

from designer.algebra.lattice import Point, plus, scalar_matrix
from designer.algebra.turns import working_precision
from designer.proofs.certificates.fields import Finding
from designer.proofs.constraints.lattice.mask import LatticeMask, leading_form, moment_blur


def generators_needed(mask: LatticeMask) -> Iterator[Finding]:
    """Each reason with the generators that it shows to be `needed`, from the weakest up."""
    d = abs(mask.lattice)
    if mask.may_be_qmf:
        return
    yield {"reason": "not QMF", "needed": d}
    rank = _hessian_rank(mask)
    if rank > 1:
        yield {"reason": "Hessian", "rank": rank, "needed": d - 1 + rank}
    elif mask.is_exact:
        _, factors = leading_form(mask.defect).factor_squarefree()
        if any(multiplicity % 2 for _, multiplicity in factors):
            yield {"reason": "no square", "needed": d + 1}


def _hessian_rank(mask: LatticeMask) -> int:
    """The order of the largest principal minor of the defect's Hessian at 0 that is certainly not zero."""
    axes = scalar_matrix(1, mask.lattice.dimension)

    def entry(first: Point, second: Point) -> arb:
        exponent = plus(first, second)
        blur = moment_blur(mask.defect_blur, exponent, mask.lattice.origin)
        return mask.defect.moment(exponent) + arb(0, arb(blur).upper())

    with working_precision(2000):
        for order in range(len(axes), 0, -1):
            for chosen in combinations(axes, order):
                minor = arb_mat([[entry(u, v) for u in chosen] for v in chosen]).det()
                if not minor.contains(0):
                    return order
    return 0
