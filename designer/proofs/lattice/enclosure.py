"""Whether a true tight bank in several variables lies near the printed one, by Krawczyk's test."""

from collections import defaultdict
from collections.abc import Sequence

from flint import fmpq, fmpq_mat

from designer.algebra.deadline import checkpoint
from designer.algebra.multivariate import Multivariate
from designer.algebra.quadratics import Form, Quadratics
from designer.banks.measures.zeros import FINEST
from designer.proofs.lattice.boxes import Box, Numbering, combined, with_moments
from designer.proofs.lattice.mask import LatticeMask

_MAX_UNKNOWNS = 260


def is_enclosed(mask: LatticeMask, highpass: Sequence[Multivariate], accuracy: fmpq) -> bool:
    """The true filters have the mask's flatness as their moments, and the printed filters' boxes and symmetries.

    A solution with many zeros may be regular only with them, or only without them, so both are tried.
    """
    boxes = [Box(f.start, f.shape, f.symmetry(FINEST)) for f in highpass]
    whole = [box.orbits() for box in boxes]
    used = [[orbit for orbit in orbits if f[min(orbit.taps)]] for f, orbits in zip(highpass, whole, strict=True)]
    for choice in [used] if used == whole else [used, whole]:
        bases = [with_moments(orbits, mask.flatness, box.ends) for orbits, box in zip(choice, boxes, strict=True)]
        if not all(bases) or sum(map(len, bases)) > _MAX_UNKNOWNS:
            continue
        weights = [_nearest(f, basis) for f, basis in zip(highpass, bases, strict=True)]
        gap = max((combined(x, basis) - f).peak() for x, basis, f in zip(weights, bases, highpass, strict=True))
        radius = (accuracy - gap) / sum(f.peak() for basis in bases for f in basis)
        system = _system(mask, bases, max(f.length for f in (mask.symbol, *highpass))).independent()
        if radius > 0 and system.encloses([x for part in weights for x in part], radius):
            return True
    return False


def _nearest(f: Multivariate, basis: Sequence[Multivariate]) -> list[fmpq]:
    points = sorted({n for g in basis for n in g.taps})
    rows = fmpq_mat([[g[n] for n in points] for g in basis])
    return list((rows * rows.transpose()).solve(rows * fmpq_mat([[f[n]] for n in points])).entries())


def _system(mask: LatticeMask, bases: Sequence[Sequence[Multivariate]], length: int) -> Quadratics:
    """The identity in the weights of the bases. The low-pass filter has the constant weight x_0 = 1."""
    numbering, phases, first = Numbering(mask.lattice, length), abs(mask.lattice), 0
    forms: list[Form] = [defaultdict(fmpq) for _ in range(numbering.count)]
    for form in forms[:phases]:
        form[0, 0] = fmpq(-1, phases)
    for basis in ([mask.symbol], *bases):
        points = sorted({n for f in basis for n in f.taps})
        shares = [[(first + i, f[n]) for i, f in enumerate(basis) if f[n]] for n in points]
        for row, left in zip(numbering.table(points), shares, strict=True):
            checkpoint()
            for equation, right in zip(row, shares, strict=True):
                for i, x in left:
                    for j, y in right:
                        forms[equation][min(i, j), max(i, j)] += x * y
        first += len(basis)
    return Quadratics(first - 1, tuple(dict(form) for form in forms if any(form.values())))
