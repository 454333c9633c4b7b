"""Reasons why no bank of any length meets a spec."""

from collections.abc import Iterator

from flint import acb, acb_poly, arb, fmpq_poly

from designer.algebra.deadline import checkpoint
from designer.algebra.numbers import decimal
from designer.algebra.positivity import negative_point
from designer.algebra.turns import working_precision
from designer.banks.spec import Spec
from designer.proofs.certificates.fields import Certificate, Proposal
from designer.proofs.certificates.lattice import obstruction as lattice
from designer.proofs.constraints.dual import DualEquations, dual_equations
from designer.proofs.constraints.family import is_critical
from designer.proofs.constraints.mask import Mask, dual_lowpass_of, lowpass_of
from designer.proofs.constraints.square import odd_roots
from designer.proofs.generators import Finding


def certify(spec: Spec, proposal: Proposal) -> Certificate | None:
    """The obstruction that the proposal names, or the first that applies."""
    for finding in lattice.findings(spec, proposal) if spec.matrix else _findings(spec):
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
    mask = lowpass_of(spec)
    if spec.dual_lowpass:
        dual, dual_moments = dual_lowpass_of(spec), spec.dual_moments or spec.moments
        # Each side's moments need the other side's sum rules.
        yield from _mask_findings(spec, mask, max(dual_moments, spec.sum_rules or 0), "")
        yield from _mask_findings(spec, dual, spec.moments, "dual ")
        if spec.principle == "uep":
            yield from _mep_findings(mask, dual, spec.moments + dual_moments)
        return
    yield from _mask_findings(spec, mask, max(spec.moments, spec.sum_rules or 0), "")
    if spec.principle == "uep":
        yield from _uep_findings(spec, mask)
    elif d == 2 and is_critical(spec) and mask.is_exact and mask.symbol.length == mask.sum_rules + 1 > 2:
        yield {"reason": "spline generator"}


def _mask_findings(spec: Spec, mask: Mask, rules: int, side: str, symmetry: bool = True) -> Iterator[Finding]:
    if mask.sum_rules < rules:
        yield {"reason": side + "sum rules", "has": mask.sum_rules, "needed": rules}
    if symmetry and spec.symmetric and not mask.is_symmetric:
        yield {"reason": side + "symmetry"}


def _uep_findings(spec: Spec, mask: Mask) -> Iterator[Finding]:
    defect = mask.defect.in_y()
    if (u := negative_point(defect + mask.defect_blur)) is not None:
        yield {"reason": "not sub-QMF", "point": str(u), "defect": decimal(defect(u), 12)}
        return
    if mask.flatness < spec.moments:
        yield {"reason": "flatness", "has": mask.flatness, "sum_rules": mask.sum_rules}
    if is_critical(spec) and negative_point(mask.defect_blur - defect) is not None:
        yield {"reason": "not QMF"}
    elif spec.symmetric and spec.dilation == spec.generators == 2:
        odd = odd_roots(defect) if mask.is_exact else int(_has_simple_root(mask))
        if odd:
            yield {"reason": "Petukhov", "odd_roots": odd}


def _has_simple_root(mask: Mask) -> bool:
    """Whether one disc without z = 0 holds exactly one root of the defect of every filter (Rouche's theorem)."""
    a, d, r = mask.symbol, mask.dilation, mask.radius
    top = (a.length - 1) // d
    with working_precision(200):
        blur = arb(d * r * (2 * sum(map(abs, a)) + a.length * r))
        poly = acb_poly([arb(mask.defect[k]) for k in range(-top, top + 1)])
        for root in _rough_roots([float(tap) for tap in mask.defect]):
            checkpoint()
            sizes = [abs(c) for c in poly(acb_poly([root, 1])).coeffs()]
            for radius in (abs(root).lower() / 2**k for k in range(1, 30)):
                rest = sum(size * radius**k for k, size in enumerate(sizes) if k != 1)
                if rest + blur * sum((abs(root) + radius) ** k for k in range(2 * top + 1)) < sizes[1] * radius:
                    return True
    return False


def _rough_roots(taps: list[float]) -> list[acb]:
    """Places to try, inside the unit circle. Nothing rests on their accuracy."""
    import numpy as np

    return [acb(complex(root)) for root in np.roots(taps) if 0 < abs(root) <= 1.001 and root.imag >= 0]


def _mep_findings(mask: Mask, dual: Mask, needed: int) -> Iterator[Finding]:
    if (order := mask.mixed_flatness(dual)) < needed:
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
