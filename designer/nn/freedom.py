"""The changes of a bank's taps that keep each filter's support, symmetry, and moments or sum rules.

All are linear conditions, so the changes that keep them are the range of a projector.
"""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.linalg import null_space

from designer.algebra.lattice import Lattice, Matrix, exponents, symmetries
from designer.banks.bank import Bank
from designer.transform.alignment import Stencil
from designer.transform.boundaries import Array

_ROUNDING = 1e-11
"""The least error that taps are taken to have, and the size below which a condition repeats the others."""


def projectors(stencil: Stencil, bank: Bank, lattice: Lattice, is_dual: bool) -> Array:
    """For each channel of one side, the orthogonal projector onto the changes that are allowed."""
    properties = bank.properties
    prefix = "dual_" if is_dual else ""
    # The properties pass over filters of zeros.
    orders = iter([properties[f"{prefix}sum_rules"], *properties[f"{prefix}vanishing_moments"]])
    tolerance = max(4 * properties.get("tap_error", 0), _ROUNDING)
    all_points = np.array(stencil.points)
    result = np.zeros((len(stencil.matrix), len(all_points), len(all_points)))
    for channel, taps in enumerate(stencil.matrix):
        support = np.flatnonzero(taps)
        if not support.size:
            continue
        points = all_points[support]
        order = next(orders) or 0
        rows = _symmetry_rows(points, taps[support], tolerance)
        if channel == 0:
            rows += [np.ones(len(points)), *_sum_rule_rows(points, order, lattice)]
        else:
            rows += _polynomials(points, order)
        basis = null_space(np.array([np.zeros(len(points)), *rows]), _ROUNDING)
        result[channel][np.ix_(support, support)] = basis @ basis.T
    return result


def _polynomials(points: Array, order: int) -> list[Array]:
    """The values of a basis of the polynomials of degree below `order`: Chebyshev's, which is well conditioned."""
    scaled = 2 * (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1) - 1
    values = chebvander(scaled, order)
    axes = np.arange(points.shape[1])
    return [values[:, axes, degrees].prod(axis=1) for degrees in exponents(len(axes), range(order))]


def _sum_rule_rows(points: Array, order: int, lattice: Lattice) -> list[Array]:
    """The sum rules say that the taps on each coset of the lattice have the same moments."""
    cosets = np.array([lattice.cosets.index(lattice.coset(tuple(point))) for point in points.tolist()])
    rows = []
    for polynomial in _polynomials(points, order):
        for coset in range(1, abs(lattice)):
            rows.append(polynomial * (cosets == coset) - polynomial * (cosets == 0))
    return rows


def _symmetry_rows(points: Array, taps: Array, tolerance: float) -> list[Array]:
    """For each reflection or rotation that takes the filter to itself or its negative, the rows that say so."""
    rows = []
    identity = np.eye(len(points))
    for matrix in _candidates(points.shape[1]):
        images = points @ np.array(matrix).T
        images += points.min(axis=0) - images.min(axis=0)
        permutation = (images[:, None] == points).all(axis=2)
        if permutation.sum() < len(points):
            continue
        for sign in (1, -1):
            differences = identity - sign * permutation
            if abs(differences @ taps).max() <= tolerance:
                rows += list(differences)
    return rows


def _candidates(dimension: int) -> Sequence[Matrix]:
    if dimension == 2:
        return symmetries("square", 2) + symmetries("hexagonal", 2)
    return symmetries("square", dimension)
