"""How many generators a spec needs, at every length."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

from flint import arb, arb_mat

from designer.algebra.lattice import plus, scalar_matrix
from designer.algebra.turns import working_precision
from designer.banks.spec import Spec
from designer.proofs.constraints.mask import lowpass_of
from designer.proofs.constraints.square import odd_roots
from designer.proofs.lattice.mask import LatticeMask, lattice_lowpass_of, leading_form, moment_blur

Finding = dict[str, Any]
"""A `reason`, and the facts that it rests on."""


def generators_bound(spec: Spec) -> int:
    return max(finding["needed"] for finding in generator_findings(spec))


def generator_findings(spec: Spec) -> Iterator[Finding]:
    """Each reason with the generators that it shows to be `needed`, from the weakest up."""
    yield {"reason": "generators", "needed": spec.dilation - 1}
    if spec.synthesis or spec.dual_lowpass:
        return
    if not spec.matrix:
        yield from _in_one_variable(spec)
    elif spec.lowpass:
        yield from findings_of(lattice_lowpass_of(spec))


def _in_one_variable(spec: Spec) -> Iterator[Finding]:
    d = spec.dilation
    if spec.lowpass is None:
        if spec.symmetric and d == 2 and max(spec.moments, spec.sum_rules or 0) > 1:
            yield {"reason": "haar", "needed": 2}
        return
    mask = lowpass_of(spec)
    if spec.principle == "oep":
        if d == 2 and mask.is_exact and mask.symbol.length == mask.sum_rules + 1 > 2:
            yield {"reason": "spline generator", "needed": 2}
    elif mask.defect.peak() > mask.defect_blur:
        yield {"reason": "not QMF", "needed": d}
        if spec.symmetric and d == 2 and mask.is_exact and odd_roots(mask.defect.in_y()):
            yield {"reason": "Petukhov", "needed": 3}


def findings_of(mask: LatticeMask) -> Iterator[Finding]:
    """With r generators and m = |det M|, the defect's leading form at 0 is a sum of r + 1 - m squares of real forms.

    The polyphase matrix has m orthonormal rows and r + 1 columns. Near 0 they can be completed analytically, and the
    defect is the squared length of the low-pass column in the new rows.
    """
    g, m = mask.defect, abs(mask.lattice)
    if all(abs(tap) <= mask.defect_blur[k] for k, tap in g.items()):
        return
    yield {"reason": "not QMF", "needed": m}
    if (rank := _hessian_rank(mask)) > 1:
        yield {"reason": "Hessian", "rank": rank, "needed": m - 1 + rank}
    elif mask.is_exact and any(power % 2 for _, power in leading_form(g).factor_squarefree()[1]):
        yield {"reason": "no square", "needed": m + 1}


def _hessian_rank(mask: LatticeMask) -> int:
    """The order of the largest principal minor that is certainly not zero."""
    origin, units = mask.lattice.origin, scalar_matrix(1, mask.lattice.dimension)

    def entry(exponent: tuple[int, ...]) -> arb:
        return mask.defect.moment(exponent) + arb(0, arb(moment_blur(mask.defect_blur, exponent, origin)).upper())

    with working_precision(2000):
        subsets = (subset for size in range(1, len(units) + 1) for subset in combinations(units, size))
        minors = ((len(axes), arb_mat([[entry(plus(u, v)) for u in axes] for v in axes]).det()) for axes in subsets)
        return max((size for size, minor in minors if not minor.contains(0)), default=0)
