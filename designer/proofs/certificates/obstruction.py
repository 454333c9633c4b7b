"""Obstruction: a reason why no bank of any length answers a question in one variable.

Each function here yields the reasons that apply to a given low-pass filter. They hold for every filter of its mask.
"""

from collections.abc import Iterable, Iterator, Sequence

from flint import acb, acb_poly, arb, fmpq_poly

from designer.algebra.deadline import checkpoint
from designer.algebra.laurent import Laurent
from designer.algebra.numbers import decimal
from designer.algebra.positivity import negative_point
from designer.algebra.turns import working_precision
from designer.proofs.certificates.fields import Certificate, Finding, Proposal
from designer.proofs.constraints.mask import Mask
from designer.proofs.constraints.square import odd_roots


def certify(findings: Iterable[Finding], proposal: Proposal) -> Certificate | None:
    """The finding that the proposal names, or the first if it names none."""
    for finding in findings:
        if proposal.get("reason", finding["reason"]) == finding["reason"]:
            return Certificate({"kind": "obstruction", **finding}, None)
    return None


def rank_too_low(generators: int | None, dilation: int) -> Iterator[Finding]:
    """The polyphase matrix has a column for each filter, and must have rank d."""
    if generators and generators < dilation - 1:
        yield {"reason": "generators", "needed": dilation - 1}


def too_few_sum_rules(has: int, needed: int, side: str = "") -> Iterator[Finding]:
    """Each side's vanishing moments need as many sum rules of the other side."""
    if has < needed:
        yield {"reason": side + "sum rules", "has": has, "needed": needed}


def unfit_filter(mask: Mask, rules: int, symmetric: bool, side: str = "") -> Iterator[Finding]:
    """The filter lacks sum rules or symmetry. `side` is "dual " for an analysis filter."""
    yield from too_few_sum_rules(mask.sum_rules, rules, side)
    if symmetric and not mask.is_symmetric:
        yield {"reason": side + "symmetry"}


def no_uep_bank(mask: Mask, moments: int, generators: int | None, symmetric: bool) -> Iterator[Finding]:
    """What the filter's QMF defect and its flatness rule out when theta is 1."""
    defect = mask.defect.in_y()
    point = negative_point(defect + mask.defect_blur)
    if point is not None:
        yield {"reason": "not sub-QMF", "point": str(point), "defect": decimal(defect(point), 12)}
        return
    if mask.flatness < moments:
        yield {"reason": "flatness", "has": mask.flatness, "sum_rules": mask.sum_rules}
    if generators == mask.dilation - 1 and negative_point(mask.defect_blur - defect) is not None:
        yield {"reason": "not QMF"}
    if symmetric and mask.dilation == generators == 2:
        odd = _odd_roots(mask)
        if odd:
            yield {"reason": "Petukhov", "odd_roots": odd}


def _odd_roots(mask: Mask) -> int:
    """How many roots of the defect are known to have odd multiplicity."""
    if mask.is_exact:
        return odd_roots(mask.defect.in_y())
    return int(_has_simple_root(mask))


def _has_simple_root(mask: Mask) -> bool:
    """Whether one disc without z = 0 holds exactly one root of the defect of every filter (Rouche's theorem)."""
    a = mask.symbol
    top = (a.length - 1) // mask.dilation
    size = sum(abs(tap) for tap in a)
    with working_precision(200):
        coefficient_blur = arb(mask.dilation * mask.radius * (2 * size + a.length * mask.radius))
        defect = acb_poly([arb(mask.defect[k]) for k in range(-top, top + 1)])
        for centre in _rough_roots(mask.defect):
            checkpoint()
            taylor = [abs(c) for c in defect(acb_poly([centre, 1])).coeffs()]
            for halvings in range(1, 30):
                radius = abs(centre).lower() / 2**halvings
                other_terms = sum(term * radius**k for k, term in enumerate(taylor) if k != 1)
                powers = sum((abs(centre) + radius) ** k for k in range(2 * top + 1))
                # On the disc's edge the linear term outweighs all the rest.
                if other_terms + coefficient_blur * powers < taylor[1] * radius:
                    return True
    return False


def _rough_roots(f: Laurent) -> list[acb]:
    """Centres to try, inside the unit circle. Nothing rests on their accuracy."""
    import numpy as np

    roots = np.roots([float(tap) for tap in f])
    return [acb(complex(root)) for root in roots if 0 < abs(root) <= 1.001 and root.imag >= 0]


def no_mep_bank(mask: Mask, dual: Mask, moments: int) -> Iterator[Finding]:
    """With theta = 1, 1 - conj(a) a~ is the sum of the high-pass channels, and so has both sides' moments as zeros."""
    order = mask.mixed_flatness(dual)
    if order < moments:
        yield {"reason": "mixed flatness", "has": order, "needed": moments}


def no_inverse(filters: Sequence[Laurent], dilation: int) -> Iterator[Finding]:
    """No finite analysis bank inverts these exact filters if their polyphase matrix loses rank at some z but 0."""
    rows = []
    for f in filters:
        near_origin = f.shift(-(f.start // dilation) * dilation)
        rows.append([phase.poly.left_shift(phase.start) for phase in near_origin.phases(dilation)])
    if not _has_full_rank(rows):
        yield {"reason": "no inverse"}


def _has_full_rank(rows: list[list[fmpq_poly]]) -> bool:
    """Row operations make the matrix triangular. Its rank is full at every z but 0 if each pivot is a power of z."""
    for _ in rows[0]:
        pivot_row = _cleared_first_column(rows)
        if pivot_row is None:
            return False
        terms = [coefficient for coefficient in pivot_row[0].coeffs() if coefficient != 0]
        if len(terms) > 1:
            return False
        rows = [row[1:] for row in rows if row is not pivot_row]
    return True


def _cleared_first_column(rows: list[list[fmpq_poly]]) -> list[fmpq_poly] | None:
    """Runs Euclid's algorithm on the first column, in place. Returns the one row that keeps an entry there, if any."""
    while True:
        live = [row for row in rows if row[0]]
        if len(live) < 2:
            return next(iter(live), None)
        lowest, higher, *_ = sorted(live, key=lambda row: row[0].degree())
        quotient = higher[0] // lowest[0]
        higher[:] = [x - quotient * y for x, y in zip(higher, lowest, strict=True)]
