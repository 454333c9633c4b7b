"""Quadratic forms in a filter's taps, and cosines at rational points of the torus."""

from collections.abc import Sequence
from math import prod

from flint import fmpq, fmpq_mat

from designer.algebra.deadline import checkpoint
from designer.algebra.lattice import Point
from designer.algebra.multivariate import Multivariate
from designer.algebra.positivity import pivots
from designer.proofs.lattice.boxes import Box
from designer.proofs.lattice.family import LatticeFamily


def restricted(form: fmpq_mat, box: Box, basis: Sequence[Multivariate]) -> fmpq_mat:
    """A form on the box's points, as a form in the weights of these filters."""
    checkpoint()
    rows = fmpq_mat([[f[n] for n in box.points] for f in basis])
    return rows * form * rows.transpose()


def is_semidefinite(form: fmpq_mat) -> bool:
    """No eigenvalue is negative if det(x + form) has no negative coefficient."""
    return all(c >= 0 for c in (-form).charpoly().coeffs())


def least_value(form: fmpq_mat, family: LatticeFamily) -> fmpq | None:
    """The form's minimum over the family, if it has one."""
    diagonal = pivots(restricted(form, family.box, [*family.directions, family.origin]).tolist())
    return diagonal[-1] if diagonal else None


def cosines(tangents: Sequence[fmpq], lags: Sequence[Point]) -> list[fmpq]:
    """cos(k . x) for each lag k, at the point x of the torus with tan(x_j / 2) = tangents[j]."""
    checkpoint()
    powers = []
    for t, reach in zip(tangents, reaches(lags), strict=True):
        step, row = ((1 - t * t) / (1 + t * t), 2 * t / (1 + t * t)), [(fmpq(1), fmpq(0))]
        while len(row) <= reach:
            row.append(_times(row[-1], step))
        powers.append(row + [(real, -imaginary) for real, imaginary in row[:0:-1]])
    values = []
    for lag in lags:
        value = (fmpq(1), fmpq(0))
        for row, k in zip(powers, lag, strict=True):
            value = _times(value, row[k])
        values.append(value[0])
    return values


def reaches(lags: Sequence[Point]) -> list[int]:
    return [max(map(abs, column)) for column in zip(*lags, strict=True)]


def clearing_factor(tangents: Sequence[fmpq], lags: Sequence[Point]) -> fmpq:
    """Times this, the cosines are polynomials in the tangents, so that a sum over many points stays short."""
    return prod((1 + t * t) ** reach for t, reach in zip(tangents, reaches(lags), strict=True))


def _times(z: tuple[fmpq, fmpq], w: tuple[fmpq, fmpq]) -> tuple[fmpq, fmpq]:
    return z[0] * w[0] - z[1] * w[1], z[0] * w[1] + z[1] * w[0]
