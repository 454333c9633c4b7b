"""Obstruction: a reason why no tight bank of any length has a given low-pass filter in several variables."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from flint import fmpq

from designer.algebra.multivariate import Multivariate
from designer.algebra.numbers import decimal, rational, significant
from designer.proofs.certificates.fields import Finding, texts
from designer.proofs.constraints.lattice.forms import cosines
from designer.proofs.constraints.lattice.mask import LatticeMask, leading_form


def not_sub_qmf(mask: LatticeMask, point: list[fmpq] | None = None) -> Iterator[Finding]:
    """The QMF defect is negative at the point, which is given by its tangents. With none given, some are tried."""
    g = mask.defect
    if not g:
        return
    points = _suspects(mask) if point is None else [point]
    for tangents in points:
        if len(tangents) != g.dimension:
            continue
        terms = zip(g, cosines(tangents, list(g.taps)), strict=True)
        value = sum(tap * cosine for tap, cosine in terms)
        if value + sum(mask.defect_blur) < 0:
            yield {"reason": "not sub-QMF", "point": texts(tangents), "defect": decimal(value, 12)}
            return


def _suspects(mask: LatticeMask) -> list[list[fmpq]]:
    """Points to try, by the tangents of their half angles. Nothing rests on their accuracy."""
    import numpy as np

    points = []
    for angles in _deepest_dips(mask.defect):
        tangents = np.clip(np.tan(angles / 2).round(12), -1e9, 1e9).tolist()
        for bits in (4, 30):
            points.append([significant(rational(tangent), bits) for tangent in tangents])
    # Near 0 the defect is too small for doubles, and follows its leading form.
    if mask.is_exact:
        form = leading_form(mask.defect)
        directions = product(range(-8, 9), repeat=mask.lattice.dimension)
        worst = min(directions, key=lambda direction: form(*direction))
        if form(*worst) < 0:
            points += [[fmpq(x, 4**k) for x in worst] for k in range(2, 20)]
    return points


def _deepest_dips(g: Multivariate) -> Iterator[Any]:
    """The angles of up to 12 local minima of an even polynomial that may be negative: found on a grid, then refined."""
    import numpy as np

    side = 256 if g.dimension == 2 else 48
    lags = np.array(list(g.taps))
    taps = np.array([float(tap) for tap in g])
    grid = np.zeros((side,) * g.dimension)
    np.add.at(grid, tuple(lags.T % side), taps)
    values = np.fft.fftn(grid).real

    is_lowest = np.ones(values.shape, bool)
    for step, axis in product((1, -1), range(g.dimension)):
        is_lowest &= values <= np.roll(values, step, axis)
    deepest = np.argsort(values[is_lowest])[:12]

    stencil = np.array(list(product(range(-2, 3), repeat=g.dimension)))
    for index in np.argwhere(is_lowest)[deepest]:
        angles = 2 * np.pi * index / side
        for halvings in range(1, 20):
            trials = angles + stencil * 2 * np.pi / side / 2**halvings
            angles = trials[np.argmin(np.cos(trials @ lags.T) @ taps)]
        if np.cos(lags @ angles) @ taps < 1e-14:
            yield angles
