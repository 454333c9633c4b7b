"""Quadratic forms in a filter's taps, and cosines at rational points of the torus."""

from collections.abc import Sequence
from math import prod

from flint import fmpq, fmpq_mat

from designer.algebra.deadline import checkpoint
from designer.algebra.lattice import Point
from designer.algebra.multivariate import Multivariate
from designer.algebra.positivity import pivots
from designer.proofs.constraints.lattice.boxes import Box
from designer.proofs.constraints.lattice.family import LatticeFamily

Complex = tuple[fmpq, fmpq]
_ONE = fmpq(1), fmpq(0)


def restricted(form: fmpq_mat, box: Box, basis: Sequence[Multivariate]) -> fmpq_mat:
    """A form on the box's points, as a form in the weights of these filters."""
    checkpoint()
    rows = box.taps(basis)
    return rows * form * rows.transpose()


def is_semidefinite(form: fmpq_mat) -> bool:
    """No eigenvalue is negative if det(x + form) has no negative coefficient."""
    return all(c >= 0 for c in (-form).charpoly().coeffs())


def least_value(form: fmpq_mat, family: LatticeFamily) -> fmpq | None:
    """The form's minimum over the family, if it has one."""
    # The origin has the weight 1, and goes last.
    in_weights = restricted(form, family.box, [*family.directions, family.origin])
    diagonal = pivots(in_weights.tolist())
    if diagonal is None:
        return None
    return diagonal[-1]


def cosines(tangents: Sequence[fmpq], lags: Sequence[Point]) -> list[fmpq]:
    """cos(k . x) for each lag k, at the point x of the torus with tan(x_j / 2) = tangents[j]."""
    checkpoint()
    axes = [_turns(t, reach) for t, reach in zip(tangents, reaches(lags), strict=True)]
    values = []
    for lag in lags:
        turn = _ONE
        for turns, k in zip(axes, lag, strict=True):
            turn = _times(turn, turns[k])
        values.append(turn[0])
    return values


def _turns(tangent: fmpq, reach: int) -> dict[int, Complex]:
    """exp(i k x) for each k up to the reach in size, where tan(x / 2) is the tangent."""
    square = tangent * tangent
    step = (1 - square) / (1 + square), 2 * tangent / (1 + square)
    turns = {0: _ONE}
    for k in range(1, reach + 1):
        real, imaginary = _times(turns[k - 1], step)
        turns[k] = real, imaginary
        turns[-k] = real, -imaginary
    return turns


def reaches(lags: Sequence[Point]) -> list[int]:
    return [max(map(abs, column)) for column in zip(*lags, strict=True)]


def clearing_factor(tangents: Sequence[fmpq], lags: Sequence[Point]) -> fmpq:
    """Times this, the cosines are polynomials in the tangents, so that a sum over many points stays short."""
    return prod((1 + t * t) ** reach for t, reach in zip(tangents, reaches(lags), strict=True))


def _times(z: Complex, w: Complex) -> Complex:
    a, b = z
    c, d = w
    return a * c - b * d, a * d + b * c
