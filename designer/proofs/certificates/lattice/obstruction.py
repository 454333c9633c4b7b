"""Reasons why no bank of any length meets a spec in several variables."""

from collections.abc import Iterator
from itertools import product

from flint import fmpq

from designer.algebra.numbers import decimal, rational, significant
from designer.banks.spec import Spec
from designer.proofs.certificates.fields import Proposal, fractions_in, texts
from designer.proofs.generators import Finding, generator_findings
from designer.proofs.lattice.forms import cosines
from designer.proofs.lattice.mask import LatticeMask, lattice_lowpass_of, leading_form


def findings(spec: Spec, proposal: Proposal) -> Iterator[Finding]:
    if spec.lowpass or spec.synthesis:
        mask = lattice_lowpass_of(spec)
        needed = spec.moments if spec.synthesis else max(spec.moments, spec.sum_rules or 0)
        if mask.sum_rules < needed:
            yield {"reason": "sum rules", "has": mask.sum_rules, "needed": needed}
    if spec.lowpass:
        if spec.symmetric and not mask.is_invariant(None):
            yield {"reason": "symmetry"}
        if spec.group and not mask.is_invariant(spec.group):
            yield {"reason": "group", "group": spec.group}
        yield from _negative_defect(mask, [fractions_in(proposal, "point")] if "point" in proposal else _suspects(mask))
        if mask.flatness < spec.moments:
            yield {"reason": "flatness", "has": mask.flatness}
    if spec.generators:
        yield from (finding for finding in generator_findings(spec) if spec.generators < finding["needed"])


def is_outside(mask: LatticeMask) -> bool:
    """Whether the filter is proved not to be sub-QMF."""
    return any(_negative_defect(mask, _suspects(mask)))


def _negative_defect(mask: LatticeMask, points: list[list[fmpq]]) -> Iterator[Finding]:
    g = mask.defect
    for tangents in (point for point in points if g and len(point) == g.dimension):
        value = sum(tap * cosine for tap, cosine in zip(g, cosines(tangents, list(g.taps)), strict=True))
        if value + sum(mask.defect_blur) < 0:
            yield {"reason": "not sub-QMF", "point": texts(tangents), "defect": decimal(value, 12)}
            return


def _suspects(mask: LatticeMask) -> list[list[fmpq]]:
    """Points to try, by the tangents of their half angles. Nothing rests on their accuracy."""
    import numpy as np

    if not (g := mask.defect):
        return []
    side, dimension = 256 if g.dimension == 2 else 48, g.dimension
    lags, taps, grid = np.array(list(g.taps)), np.array(list(map(float, g))), np.zeros((side,) * dimension)
    np.add.at(grid, tuple(lags.T % side), taps)
    values = np.fft.fftn(grid).real
    is_lowest = np.all([values <= np.roll(values, step, axis) for step in (1, -1) for axis in range(dimension)], axis=0)
    stencil, points = np.array(list(product(range(-2, 3), repeat=dimension))), []
    for index in np.argwhere(is_lowest)[np.argsort(values[is_lowest])[:12]]:
        x = 2 * np.pi * index / side
        for halvings in range(1, 20):
            trials = x + stencil * 2 * np.pi / side / 2**halvings
            x = trials[np.argmin(np.cos(trials @ lags.T) @ taps)]
        if np.cos(lags @ x) @ taps < 1e-14:
            tangents = np.clip(np.tan(x / 2).round(12), -1e9, 1e9)
            points += [[significant(rational(float(t)), bits) for t in tangents] for bits in (4, 30)]
    # Near 0 the defect is too small for doubles, and follows its leading form.
    if mask.is_exact:
        form = leading_form(g)
        worst = min(product(range(-8, 9), repeat=dimension), key=lambda direction: form(*direction))
        points += [[fmpq(x, 4**k) for x in worst] for k in range(2, 20) if form(*worst) < 0]
    return points
