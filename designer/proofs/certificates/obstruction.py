"""Reasons why no bank of any length meets a spec."""

from collections.abc import Iterator
from typing import Any

from flint import fmpq_poly

from designer.algebra.laurent import box
from designer.algebra.numbers import decimal
from designer.algebra.positivity import negative_point
from designer.banks.spec import Spec
from designer.proofs.certificates.fields import Certificate, Proposal
from designer.proofs.constraints.dual import DualEquations, dual_equations
from designer.proofs.constraints.family import is_critical
from designer.proofs.constraints.mask import Mask, dual_mask_of, mask_of

Finding = dict[str, Any]
"""A `reason`, and the facts that it rests on."""


def certify(spec: Spec, proposal: Proposal) -> Certificate | None:
    """The obstruction that the proposal names, or the first that applies."""
    for finding in _findings(spec):
        if proposal.get("reason", finding["reason"]) == finding["reason"]:
            return Certificate({"kind": "obstruction", **finding}, None)
    return None


def _findings(spec: Spec) -> Iterator[Finding]:
    d = spec.dilation
    if spec.synthesis:
        yield from _dual_findings(dual_equations(spec))
        return
    if spec.generators is not None and spec.generators < d - 1:
        yield {"reason": "generators", "needed": d - 1}
    if spec.lowpass is None:
        if spec.symmetric and d == 2 and is_critical(spec) and max(spec.moments, spec.sum_rules or 0) > 1:
            yield {"reason": "haar"}
        return
    mask = mask_of(spec.lowpass, d)
    if spec.dual_lowpass:
        dual, dual_moments = dual_mask_of(spec.dual_lowpass, mask, spec.principle), spec.dual_moments or spec.moments
        # Each side's moments need the other side's sum rules.
        yield from _mask_findings(spec, mask, max(dual_moments, spec.sum_rules or 0), "")
        yield from _mask_findings(spec, dual, spec.moments, "dual ")
        if spec.principle == "uep":
            yield from _mep_findings(mask, dual, spec.moments + dual_moments)
        return
    yield from _mask_findings(spec, mask, max(spec.moments, spec.sum_rules or 0), "")
    if spec.principle == "uep":
        yield from _uep_findings(spec, mask)
    elif d == 2 and is_critical(spec) and mask.sum_rules > 1 and mask.symbol.poly == (box(2) ** mask.sum_rules).poly:
        yield {"reason": "spline generator"}


def _mask_findings(spec: Spec, mask: Mask, rules: int, side: str, symmetry: bool = True) -> Iterator[Finding]:
    if (has := mask.most_sum_rules(rules)) < rules:
        yield {"reason": side + "sum rules", "has": has, "needed": rules}
    if symmetry and spec.symmetric and not mask.is_symmetric:
        yield {"reason": side + "symmetry"}


def _uep_findings(spec: Spec, mask: Mask) -> Iterator[Finding]:
    defect = mask.defect.in_y()
    if (u := negative_point(defect + mask.tolerance * mask.symbol.length)) is not None:
        yield {"reason": "not sub-QMF", "point": str(u), "defect": decimal(defect(u), 12)}
        return
    if (has := mask.most_flatness(2 * spec.moments) // 2) < spec.moments:
        yield {"reason": "flatness", "has": has, "sum_rules": mask.sum_rules}
    if is_critical(spec) and mask.defect:
        yield {"reason": "not QMF"}
    elif spec.symmetric and spec.dilation == spec.generators == 2 and mask.is_exact and (odd := odd_roots(defect)):
        yield {"reason": "Petukhov", "odd_roots": odd}


def odd_roots(defect: fmpq_poly) -> int:
    """How many roots u of odd multiplicity the defect has, apart from 0 and 1, which are double roots in z."""
    factors = [factor for factor, power in defect.factor_squarefree()[1] if power % 2] if defect else []
    return sum(factor.degree() - (factor(0) == 0) - (factor(1) == 0) for factor in factors)


def _mep_findings(mask: Mask, dual: Mask, needed: int) -> Iterator[Finding]:
    if (order := mask.most_flatness(needed, dual)) < needed:
        yield {"reason": "mixed flatness", "has": order, "needed": needed}


def _dual_findings(equations: DualEquations) -> Iterator[Finding]:
    spec, given = equations.spec, equations.dual_lowpass
    yield from _mask_findings(spec, equations.lowpass, equations.moments, "", symmetry=False)
    if given:
        yield from _mask_findings(spec, given, spec.sum_rules or 0, "dual ")
    if equations.is_exact and spec.principle == "uep":
        phases = [f.shift(-(f.start // spec.dilation) * spec.dilation).phases(spec.dilation) for f in equations.shapes]
        rows = [[phase.poly.left_shift(phase.start) for phase in row] for row in phases]
        if not _spans_everything(rows):
            yield {"reason": "no inverse"}


def _spans_everything(rows: list[list[fmpq_poly]]) -> bool:
    """Whether the polyphase matrix has full rank at every z but 0. Euclid's algorithm makes it triangular."""
    while rows and rows[0]:
        while len(live := sorted((row for row in rows if row[0]), key=lambda row: row[0].degree())) > 1:
            quotient = live[1][0] // live[0][0]
            live[1][:] = [x - quotient * y for x, y in zip(live[1], live[0], strict=True)]
        if not live or sum(value != 0 for value in live[0][0].coeffs()) > 1:
            return False
        if len(live[0]) == 1:
            return True
        rows = [row[1:] for row in rows if row is not live[0]]
    return False
