"""Whether a true tight bank in several variables lies near the printed one, by Krawczyk's test."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from flint import fmpq, fmpq_mat

from designer.algebra.deadline import checkpoint
from designer.algebra.multivariate import Multivariate
from designer.algebra.quadratics import Form, Quadratics
from designer.banks.measures.zeros import FINEST
from designer.proofs.constraints.lattice.boxes import Box, Numbering, combined, with_moments
from designer.proofs.constraints.lattice.mask import LatticeMask
from designer.proofs.existence import ACCURACY

_MAX_UNKNOWNS = 260


def is_enclosed(mask: LatticeMask, highpass: Sequence[Multivariate]) -> bool:
    """The true filters have the mask's flatness as their moments, and the printed filters' boxes and symmetries.

    A solution with many zeros may be regular only with them, or only without them, so both are tried.
    """
    boxes = [Box(f.start, f.shape, f.symmetry(FINEST)) for f in highpass]
    whole = [box.orbits() for box in boxes]
    used = []
    for f, orbits in zip(highpass, whole, strict=True):
        used.append([orbit for orbit in orbits if f[min(orbit.taps)]])
    if _is_enclosed_on(used, mask, highpass):
        return True
    return used != whole and _is_enclosed_on(whole, mask, highpass)


def _is_enclosed_on(supports: list[list[Multivariate]], mask: LatticeMask, highpass: Sequence[Multivariate]) -> bool:
    """Krawczyk's test, with each filter confined to the span of its orbits."""
    bases = [with_moments(orbits, mask.flatness, f.ends) for orbits, f in zip(supports, highpass, strict=True)]
    if not all(bases) or sum(map(len, bases)) > _MAX_UNKNOWNS:
        return False
    point = []
    gap = fmpq(0)
    reach = fmpq(0)
    for f, basis in zip(highpass, bases, strict=True):
        weights = _nearest(f, basis)
        point += weights
        gap = max(gap, (combined(weights, basis) - f).peak())
        reach += sum(g.peak() for g in basis)
    if gap >= ACCURACY:
        return False
    length = max(f.length for f in (mask.symbol, *highpass))
    system = _system(mask, bases, length).independent()
    return system.encloses(point, (ACCURACY - gap) / reach)


def _nearest(f: Multivariate, basis: Sequence[Multivariate]) -> list[fmpq]:
    """The weights of the combination that is nearest to f in least squares."""
    points = sorted({n for g in basis for n in g.taps})
    rows = fmpq_mat([[g[n] for n in points] for g in basis])
    column = fmpq_mat([[f[n]] for n in points])
    gram = rows * rows.transpose()
    return list(gram.solve(rows * column).entries())


def _system(mask: LatticeMask, bases: Sequence[Sequence[Multivariate]], length: int) -> Quadratics:
    """The identity in the weights of the bases. The low-pass filter has the constant weight x_0 = 1."""
    numbering = Numbering(mask.lattice, length)
    d = abs(mask.lattice)
    forms: list[Form] = [defaultdict(fmpq) for _ in range(numbering.count)]
    for form in forms[:d]:
        form[0, 0] = fmpq(-1, d)
    first = 0
    for basis in ([mask.symbol], *bases):
        points = sorted({n for f in basis for n in f.taps})
        # For each point, the unknowns that reach it and their taps there.
        shares = []
        for n in points:
            shares.append([(i, f[n]) for i, f in enumerate(basis, first) if f[n]])
        for row, left in zip(numbering.table(points), shares, strict=True):
            checkpoint()
            for equation, right in zip(row, shares, strict=True):
                for (i, x), (j, y) in product(left, right):
                    forms[equation][min(i, j), max(i, j)] += x * y
        first += len(basis)
    equations = tuple(dict(form) for form in forms if any(form.values()))
    return Quadratics(first - 1, equations)
